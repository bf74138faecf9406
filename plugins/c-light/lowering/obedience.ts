// The clause `obeys MODEL;`. It is proved of a function that has the model's contract, and only passes on its arguments.
import { fail, type Faults } from '../kernel/problems.js';
import { notAModel } from '../model/functions.js';
import type { Clause, Declarator, Expression, External, TopLevel } from '../syntax/ast.js';
import type { Token } from '../syntax/tokens.js';

/** The items, and after them such a function for each clause. */
export function withObedience(items: readonly TopLevel[], faults: Faults): TopLevel[] {
  const externals = items.filter((item) => item.kind === 'external');
  const clauses = new Map(
    externals.flatMap(({ contract, declaration: { declarators } }) =>
      contract.flatMap((clause) => {
        const own = declarators[0]?.name;
        return clause.kind === 'obeys' && own
          ? [[`${own.text}-obeys-${clause.model.text}`, [own, clause.model]] as const]
          : [];
      }),
    ),
  );
  return [
    ...items,
    ...[...clauses].flatMap(
      ([text, [own, model]]) =>
        faults.guard(() => passingOn({ ...model, text }, own, model, externals)) ?? [],
    ),
  ];
}

function passingOn(name: Token, own: Token, model: Token, externals: readonly External[]): External[] {
  const declarations = externals.filter(
    ({ declaration, contract, body }) =>
      declaration.declarators[0]?.name?.text === model.text && (body || contract.length > 0),
  );
  const [first] = declarations;
  const type = first?.declaration.declarators[0]!.type;
  if (!first || type?.kind !== 'function' || declarations.some(({ body }) => body))
    fail('annotation', model, notAModel(model.text));

  const renamed = (item: External, changes: Partial<Declarator> = {}): External => ({
    ...item,
    contract: item.contract.filter(({ kind }) => kind !== 'obeys'),
    declaration: {
      ...item.declaration,
      declarators: [{ ...item.declaration.declarators[0]!, name, at: name, ...changes }],
    },
  });
  const parameters = type.parameters.map((parameter, index) => ({
    ...parameter,
    name: {
      ...name,
      text: parameter.name && parameter.name.text !== own.text ? parameter.name.text : `argument${index + 1}`,
    },
  }));
  const args = parameters.map(({ name: { text } }): Expression => ({ kind: 'name', text, at: name }));
  const value: Expression = {
    kind: 'call',
    callee: { ...name, text: own.text },
    labels: [],
    args,
    ghostArgs: [],
    at: name,
  };
  // Callers of the model take it to leave the heap alone, unless it says otherwise.
  const isSilent = declarations.every(({ contract }) =>
    contract.every(
      ({ kind, behaviors }) => (kind !== 'allocates' && kind !== 'frees') || behaviors.length > 0,
    ),
  );
  const contract: Clause[] = isSilent ? [{ kind: 'allocates', pointers: [], behaviors: [], at: name }] : [];
  return [
    ...declarations.map((item) => renamed(item)),
    {
      ...renamed(first, { type: { ...type, parameters } }),
      contract,
      body: { kind: 'block', body: [{ kind: 'return', value, at: name }], at: name },
    },
  ];
}
