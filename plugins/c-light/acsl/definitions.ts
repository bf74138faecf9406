// Logic functions, predicates, lemmas and axioms.
//
// A definition that is not recursive is written out at each use. Any other becomes a function of its
// parameters and of the variables and memories that it reads, once for each of its labels.
import { nearest, type Span } from 'acl2-cert/plugin';
import { baseOf, mangle } from '../kernel/names.js';
import { ALREADY_REPORTED, fail, unsupported } from '../kernel/problems.js';
import type { Variable } from '../kernel/program.js';
import type { TheoryFact } from '../kernel/theory.js';
import { convert, hasType } from '../kernel/types.js';
import { fold } from '../logic/fold.js';
import { bodyOf, inversionOf, isCaseOf, rankOf } from '../logic/induction.js';
import { renameBinders } from '../logic/quantifiers.js';
import {
  and,
  call,
  conjunctsOf,
  argumentsOf,
  every,
  implies,
  isNonzero,
  oneIf,
  substitute,
  subterms,
  variable as named,
  type Term,
} from '../logic/term.js';
import type { Expression, LogicDeclaration, LogicDefinition, NamedPredicate } from '../syntax/ast.js';
import { frameOf } from './built-ins.js';
import { sameType } from '../model/c-types.js';
import type { Definitions, FileContext, Name, Translator } from '../model/context.js';
import { LogicTerms } from './logic-terms.js';
import { BOOLEAN, describeLogic, typeOf, type LogicType, type Meaning } from '../model/meanings.js';
import type { State } from '../model/memory.js';
import type { Scope } from '../model/scope.js';
import { closedForm } from '../logic/closed-forms.js';

/** A variable of the program at one of a definition's labels, and what stands for it there. */
interface Read {
  readonly label: number;
  readonly variable: Variable;
  readonly name: string;
}

interface Overload {
  readonly types: readonly LogicType[];
  readonly result: LogicType;
  /** How many it declares. With none it has one, the state in which it is used. */
  readonly labels: number;
  readonly formals: readonly string[];
  readonly reads: Read[];
  /** The terms of its value, over its formals and reads. */
  value: () => readonly Term[];
}

export class LogicDefinitions implements Definitions {
  readonly #overloads = new Map<string, Overload[]>();
  readonly #faulty = new Set<string>();
  readonly #expected = new Set<string>();

  constructor(
    private readonly file: FileContext,
    private readonly scope: Scope,
  ) {}

  has(name: string): boolean {
    return this.#overloads.has(name) || this.#faulty.has(name);
  }

  /** Notes the names that the file is going to define. */
  expect(declarations: readonly LogicDeclaration[]): void {
    for (const declaration of declarations) {
      if (declaration.kind === 'axiomatic') this.expect(declaration.members);
      if (declaration.kind === 'definition') this.#expected.add(declaration.name.text);
    }
  }

  isOwn(name: string): boolean {
    return this.#expected.has(name);
  }

  apply(
    name: Name,
    labels: readonly Name[],
    args: readonly (Expression | Meaning)[],
    from: Translator,
    at: Span,
  ): Meaning {
    const { model, unit, conversions } = this.file;
    const spans = args.map((argument) => ('at' in argument ? argument.at : at));
    const meanings = args.map((argument) => ('at' in argument ? from.meaning(argument) : argument));
    const overload = this.#choose(name, meanings, at);
    if (labels.length !== overload.labels && !(overload.labels <= 1 && labels.length <= 1))
      fail(
        'annotation',
        at,
        `\`${name.text}\` takes ${overload.labels} label${overload.labels === 1 ? '' : 's'}, not ${labels.length}`,
      );
    const states = labels.length > 0 ? labels.map((label) => from.labelled(label)) : [from.state(at)];
    const actuals = meanings.flatMap((meaning, index) =>
      conversions.terms(meaning, overload.types[index]!, spans[index]!),
    );
    const value = overload.value();
    const values = new Map([
      ...overload.formals.map((formal, index) => [formal, actuals[index]!] as const),
      ...[...overload.reads].map(({ label, variable, name }) => {
        const isTable = model.tables.includes(variable);
        return [
          name,
          isTable ? model.table(variable, states[label]!) : states[label]!.read(variable),
        ] as const;
      }),
    ]);
    const terms = value.map((term) =>
      fold(
        substitute(
          renameBinders(term, (binder) => unit.uniqueName(binder)),
          (id) => values.get(id),
        ),
      ),
    );
    return conversions.meaning(terms, overload.result);
  }

  #choose({ text, ...name }: Name, args: readonly Meaning[], at: Span): Overload {
    if (this.#faulty.has(text)) throw ALREADY_REPORTED;
    const all = this.#overloads.get(text);
    if (!all) {
      const meant = nearest(text, [...this.#overloads.keys()]);
      const help =
        this.scope.find(text)?.kind === 'function'
          ? 'An annotation cannot call a function of C.'
          : text === 'len'
            ? 'Say how long an array is with `\\valid(a + (0 .. n-1))`.'
            : meant
              ? `Did you mean \`${meant}\`?`
              : 'Define it with `logic` or `predicate`, before this use.';
      fail('logic-function', name, `\`${text}\` is not a logic function or a predicate`, help);
    }
    const possible = all.filter(({ types }) => types.length === args.length);
    if (possible.length === 0)
      fail('type', at, `no \`${text}\` takes ${args.length} argument${args.length === 1 ? '' : 's'}`);
    if (possible.length === 1) return possible[0]!;
    // The fewer conversions the better, and one to `integer` loses nothing.
    const cost = ({ types }: Overload): number =>
      types.reduce((sum, type, index) => {
        const given = typeOf(args[index]!);
        if (!this.file.conversions.fits(args[index]!, type, at)) return Infinity;
        if (sameLogicType(type, given)) return sum;
        return sum + (type.kind === 'pointer' || (type.kind === 'integer' && type.unbounded) ? 1 : 100);
      }, 0);
    const [best, second] = possible.toSorted((x, y) => cost(x) - cost(y) || 0);
    if (cost(best!) < cost(second!)) return best!;
    const given = args.map((argument) => describeLogic(typeOf(argument))).join(', ');
    return fail(
      'type',
      at,
      `${cost(best!) === Infinity ? 'no' : 'more than one'} \`${text}\` takes (${given})`,
    );
  }

  declare(declaration: LogicDeclaration): void {
    const { unit } = this.file;
    if (declaration.kind === 'axiomatic') {
      for (const member of declaration.members) this.declare(member);
    } else if (declaration.kind === 'definition') {
      if (!unit.faults.guard(() => this.#define(declaration))) this.#faulty.add(declaration.name.text);
    } else {
      const kind = declaration.mode === 'admit' ? 'axiom' : declaration.kind;
      unit.faults.guard(() =>
        unit.facts.push({ ...this.#fact(kind, declaration), isUsed: declaration.mode !== 'check' }),
      );
    }
  }

  /** Translates with a state for each label, in which a variable is a new one of the logic. */
  #withLabels(labels: readonly Name[], reads: Read[]): LogicTerms {
    const stateFor = (label: number): State => ({
      locals: [],
      read: (variable) => {
        const known = reads.find((read) => read.label === label && read.variable === variable);
        const name =
          known?.name ??
          this.file.unit.uniqueName(`${variable.name}${labels.length > 1 ? `.${labels[label]!.text}` : ''}`);
        if (!known) reads.push({ label, variable, name });
        return named(name);
      },
    });
    const names = labels.length > 0 ? labels.map(({ text }) => text) : ['Here'];
    const state = names.length === 1 ? stateFor(0) : undefined;
    const labelled = (text: string): State | undefined =>
      names.includes(text) ? stateFor(names.indexOf(text)) : text === 'Here' ? state : undefined;
    return new LogicTerms(this.file, { scope: this.scope, state, labels: labelled });
  }

  #fact(
    kind: TheoryFact['kind'],
    { name, labels, predicate }: NamedPredicate,
    reads: Read[] = [],
  ): TheoryFact {
    const { model, unit } = this.file;
    const body = this.#withLabels(labels, reads).predicate(predicate);
    if (kind === 'axiom' && reads.some(({ variable }) => model.tables.includes(variable)))
      unit.census.axiomsMentionValidity = true;
    const typings = reads
      .flatMap(({ variable, name }) => conjunctsOf(hasType(named(name), variable.type)))
      .filter((term) => !argumentsOf(term, 'INTEGERP'));
    const term = every(
      reads.map((read) => read.name),
      implies(and(...typings), body),
    );
    return { kind, written: name.text, term, isUsed: true, at: name };
  }

  #define(definition: LogicDefinition): Overload {
    const { name, labels, parameters, body, cases } = definition;
    const { unit, conversions } = this.file;
    const reads: Read[] = [];
    const outer = this.#withLabels(labels, reads);
    const declared = parameters.map((parameter) => outer.declare(parameter));
    const logic = outer.binding(
      parameters.map((parameter, index) => [parameter.name!.text, declared[index]!.meaning]),
    );
    const [types, formals] = [declared.map(({ type }) => type), declared.flatMap(({ names }) => names)];
    const result = definition.result ? logic.type(definition.result) : BOOLEAN;
    const others = this.#overloads.get(name.text) ?? [];
    if (
      others.some(
        (other) =>
          other.types.length === types.length &&
          other.types.every((type, index) => sameLogicType(type, types[index]!)),
      )
    )
      fail('scope', name, `\`${name.text}\` is already defined with these parameters`);

    const fn = `${unit.stem}/${mangle(name.text)}${others.length > 0 ? `-${others.length + 1}` : ''}.LOGIC`;
    const allFormals = (): string[] => [...formals, ...reads.map((read) => read.name)];
    const application = (): Term[] => {
      const term = call(fn, ...allFormals().map(named));
      if (result.kind === 'boolean') return [oneIf(term)];
      if (result.kind !== 'integer')
        unsupported(name, 'a pointer or a struct as the value of a recursive or undefined logic function');
      return [result.unbounded || body ? term : convert(term, undefined, result)];
    };
    const overload: Overload = { types, result, labels: labels.length, formals, reads, value: application };
    this.#overloads.set(name.text, [...others, overload]);
    // A recursive use must pass all that the whole definition reads.
    const settled = <T>(translate: () => T): T => {
      for (let count = reads.length, value = translate(); ; value = translate()) {
        if (count === reads.length) return value;
        count = reads.length;
      }
    };
    const everywhere = (variables: readonly Variable[]): void => {
      for (const label of labels.length > 0 ? labels : [{ ...name, text: 'Here' }])
        for (const variable of variables) outer.labelled(label).read(variable);
    };
    const sort = result.kind === 'boolean' ? 'boolean' : 'integer';
    const record = (term?: Term, runnable?: Term): void => {
      const spelt = new Map(allFormals().map((formal, index) => [formal, `${baseOf(formal)}.${index}`]));
      const respelt = (own: Term | undefined): Term | undefined =>
        own && substitute(own, (id) => (spelt.has(id) ? named(spelt.get(id)!) : undefined));
      unit.functions.push({
        name: fn,
        written: name.text,
        sort,
        formals: [...spelt.values()],
        body: respelt(term),
        runnable: respelt(runnable),
        at: name,
      });
    };
    /** Whether the predicate follows a list, and is now written out in terms of its nodes. */
    const closes = (term: Term | undefined): boolean => {
      const closed = term && closedForm(fn, allFormals(), term, unit.uniqueName('node'));
      if (closed) overload.value = () => [oneIf(closed)];
      return closed !== undefined;
    };
    const callsItself = (term: Term): boolean => subterms(term).some((part) => argumentsOf(part, fn));
    const recursUnderQuantifier = (term: Term): boolean =>
      subterms(term).some((part) => /^(forall|every)$/.test(part.kind) && callsItself(part));

    if (body) {
      const terms = settled(() => conversions.terms(logic.meaning(body), result, body.at));
      if (
        terms.some(recursUnderQuantifier) ||
        unit.functions.some((other) => other.body && callsItself(other.body))
      )
        unsupported(name, 'recursion under a quantifier', 'Write it as an `inductive` predicate.');
      if (!terms.some(callsItself)) overload.value = () => terms;
      else if (sort === 'integer') record(terms[0]);
      else if (closes(isNonzero(terms[0]!))) unit.least.add(name.text);
      else record(isNonzero(terms[0]!));
    } else if (cases) {
      const facts = settled(() =>
        cases.map((own) => {
          const read: Read[] = [];
          const fact = this.#fact('case', own, read);
          everywhere(read.map(({ variable }) => variable));
          return fact;
        }),
      );
      const wrong = facts.find(({ term }) => !isCaseOf(fn, term));
      if (wrong)
        fail(
          'annotation',
          wrong.at,
          `a case must conclude \`${name.text}\`, and no premise of it may deny \`${name.text}\``,
        );
      const terms = facts.map((fact) => fact.term);
      const solved = bodyOf(fn, allFormals(), terms);
      const isShared = unit.functions.some((other) => other.body && callsItself(other.body));
      if (!isShared && closes(solved)) return overload;
      record(undefined, solved && !isShared && !recursUnderQuantifier(solved) ? solved : undefined);
      unit.functions.push({
        ...unit.functions.at(-1)!,
        name: rankOf(fn),
        sort: 'integer',
        runnable: undefined,
      });
      const inversion = { kind: 'inversion', written: name.text, isUsed: true, at: name } as const;
      unit.facts.push(
        ...facts,
        { ...inversion, term: inversionOf(fn, allFormals(), terms) },
        { ...inversion, term: inversionOf(fn, allFormals(), terms, true), rank: rankOf(fn) },
      );
    } else {
      everywhere(this.#dependencies(definition, logic, types));
      record();
    }
    return overload;
  }

  /** What a function without a definition may read. With no `reads` clause, that is everything. */
  #dependencies(
    { labels, reads, at }: LogicDefinition,
    logic: LogicTerms,
    types: readonly LogicType[],
  ): Variable[] {
    const { model, unit } = this.file;
    if (!reads && labels.length === 0 && !types.some(({ kind }) => kind === 'pointer' || kind === 'struct'))
      return [];
    const tables = unit.known.axiomsMentionValidity ? model.tables : [];
    if (!reads) return [model.anyMemory(), ...model.everything(), ...tables];
    const { variables, regions } = frameOf(logic, reads, at);
    return [
      ...variables,
      ...regions.flatMap(({ memories }) => memories),
      ...(regions.length > 0 ? tables : []),
    ];
  }
}

function sameLogicType(x: LogicType, y: LogicType): boolean {
  return x.kind === 'boolean' || y.kind === 'boolean' ? x.kind === y.kind : sameType(x, y);
}
