// The Hoare rules, as data. Each turns a kernel statement into steps, and engine.ts interprets those.
import type { Span } from 'acl2-cert/plugin';
import {
  entryId,
  isReference,
  valueOf,
  writesOf,
  writtenByCall,
  type Clause,
  type Loop,
  type Program,
  type Routine,
  type Statement,
  type Target,
  type Use,
  type Variable,
} from '../kernel/program.js';
import type { Label } from '../kernel/labels.js';
import { mentions, substitute, TRUE, variable as named, type Term } from '../logic/term.js';
import { quote, spanning } from '../kernel/problems.js';
import { hasType } from '../kernel/types.js';
import type { Fact } from './state.js';
import { booksFor } from '../logic/lists.js';

/** Terms in steps are over the program's variables. */
export type Step =
  /** A verification condition. `clause` tells apart those of one statement. */
  | { readonly do: 'prove'; readonly goal: Term; readonly label: Label; readonly clause?: Clause }
  | { readonly do: 'assume'; readonly fact: Term; readonly kind?: Fact['kind'] }
  /** Only for explanations. */
  | { readonly do: 'note'; readonly label: Label }
  /** Simultaneous assignment. */
  | { readonly do: 'bind'; readonly bindings: readonly (readonly [id: string, Term])[] }
  /** Gives variables arbitrary values of their types. `change` skips the uninitialised, which stay so. */
  | { readonly do: 'create' | 'change'; readonly variables: readonly Variable[] }
  /** A static error, unless the variable is initialised on every path here. */
  | ({ readonly do: 'need' } & Use)
  /** A static error, if any path gets here. */
  | { readonly do: 'forbid'; readonly at: Span }
  | { readonly do: 'run'; readonly statements: readonly Statement[] }
  | { readonly do: 'split'; readonly test: Term; readonly yes: readonly Step[]; readonly no: readonly Step[] }
  | { readonly do: 'catch'; readonly target: Target; readonly steps: readonly Step[] }
  | { readonly do: 'jump'; readonly target: Target }
  | { readonly do: 'stop' }
  /** One iteration, from the state that `rep` gives for an arbitrary value of the counter. */
  | {
      readonly do: 'fold';
      readonly loop: Loop;
      readonly variables: readonly Variable[];
      readonly steps: readonly Step[];
    };

type StatementOf<Kind> = Extract<Statement, { kind: Kind }>;

interface Rule<Kind extends Statement['kind']> {
  readonly name: string;
  readonly pattern: Kind;
  readonly when?: (statement: StatementOf<Kind>) => boolean;
  readonly steps: (statement: StatementOf<Kind>, routine: Routine) => readonly Step[];
}

const run = (statements: readonly Statement[]): Step => ({ do: 'run', statements });
const note = (concept: Label['concept'], at: Span | undefined, detail?: string): Step[] =>
  at ? [{ do: 'note', label: { concept, at, detail } }] : [];

const toProve = (clauses: readonly Clause[]): Clause[] => clauses.filter(({ mode }) => mode !== 'admit');
const toAssume = (clauses: readonly Clause[]): Clause[] => clauses.filter(({ mode }) => mode !== 'check');

/** In standard ACSL, a clause that is proved helps with those after it. */
const thenAssume = ({ standard }: Routine, { mode }: Clause, fact: Term): Step[] =>
  standard && mode !== 'check' ? [{ do: 'assume', fact }] : [];

function proveInvariants({ invariants }: Loop, concept: Label['concept'], routine: Routine): Step[] {
  return invariants.flatMap((clause): Step[] => [
    ...clause.uses.map((use): Step => ({ do: 'need', ...use })),
    ...toProve([clause]).map((): Step => ({
      do: 'prove',
      goal: clause.term,
      label: { ...clause.label, concept },
      clause,
    })),
    ...thenAssume(routine, clause, clause.term),
  ]);
}

const changedBy = (loop: Loop): Variable[] => [
  ...new Set(writesOf(loop.body).map(({ variable }) => variable)),
];

/** Control goes on after a loop only by the jumps in it. */
function iteration(loop: Loop, routine: Routine): Step[] {
  return [
    ...note('after-loop', loop.at),
    ...toAssume(loop.invariants).flatMap(({ term, label }): Step[] => [
      { do: 'assume', fact: term },
      ...note('invariant', label.at),
    ]),
    run(loop.body),
    ...proveInvariants(loop, 'invariant-step', routine),
  ];
}

function callByContract(call: StatementOf<'call'>): Step[] {
  const { callee, args, references, results, views, at } = call;
  const { requires, ensures, frame = [] } = callee.contract;
  const inputs = [...callee.parameters, ...callee.globals];
  const saved = (variable: Variable): string => `passed:${variable.id}`;
  const before = new Map(inputs.map((variable) => [variable.id, named(saved(variable))]));
  const after = new Map([
    ...inputs.map((variable) => [entryId(variable), named(saved(variable))] as const),
    ...callee.parameters
      .filter(isReference)
      .map((variable) => [variable.id, valueOf(references.get(variable)!)] as const),
    ...callee.results.map((variable, index) => [variable.id, valueOf(results[index]!)] as const),
    ...[...(views ?? [])].flatMap(([table, view]) =>
      callee.writes.has(table) ? [] : [[table.id, view] as const],
    ),
  ]);
  // `allocates \result` makes the result a part of the frame.
  const creation: Step = { do: 'create', variables: results };
  const isEarly = frame.some(([, term]) => callee.results.some(({ id }) => mentions(term, id)));
  return [
    {
      do: 'bind',
      bindings: inputs.map((variable, index) => [
        saved(variable),
        args[index] ?? views?.get(variable) ?? valueOf(variable),
      ]),
    },
    ...toProve(requires).flatMap((clause): Step[] => {
      const { premise, detail } = clause.label;
      const text = detail ?? quote(spanning(premise ?? clause.label.at, clause.label.at));
      const goal = substitute(clause.term, (id) => before.get(id));
      const label = { concept: 'call-precondition', at, detail: text } as const;
      return [{ do: 'prove', goal, label, clause }, ...thenAssume(callee, clause, goal)];
    }),
    { do: 'change', variables: writtenByCall(call) },
    ...(isEarly ? [creation] : []),
    {
      do: 'bind',
      bindings: frame.map(([{ id }, term]) => [id, substitute(term, (name) => after.get(name))]),
    },
    ...frame.map(([variable]): Step => ({ do: 'assume', fact: hasType(valueOf(variable), variable.type) })),
    ...(isEarly ? [] : [creation]),
    ...toAssume(ensures).map(({ term }): Step => ({
      do: 'assume',
      fact: substitute(term, (id) => after.get(id)),
    })),
    ...note('contract', at, callee.name),
  ];
}

const RULES: readonly { [Kind in Statement['kind']]: Rule<Kind> }[Statement['kind']][] = [
  {
    name: 'assignment',
    pattern: 'assign',
    steps: ({ bindings }) => [
      { do: 'bind', bindings: bindings.map(([variable, term]) => [variable.id, term]) },
    ],
  },
  { name: 'read', pattern: 'read', steps: ({ variable, at }) => [{ do: 'need', variable, at }] },
  {
    name: 'check',
    pattern: 'check',
    steps: ({ condition, label, forgotten }) => [
      { do: 'prove', goal: condition, label },
      {
        do: 'assume',
        fact: forgotten ? TRUE : condition,
        kind: label.concept === 'overflow' ? 'passing' : 'lasting',
      },
    ],
  },
  { name: 'assumption', pattern: 'assume', steps: ({ condition }) => [{ do: 'assume', fact: condition }] },
  { name: 'choice', pattern: 'choose', steps: ({ variable }) => [{ do: 'create', variables: [variable] }] },
  { name: 'end of the program', pattern: 'stop', steps: () => [{ do: 'stop' }] },
  {
    name: 'conditional',
    pattern: 'if',
    steps: ({ condition, yes, no, at }) => [
      {
        do: 'split',
        test: condition,
        yes: [...note('branch-taken', at), run(yes)],
        no: [...note('branch-not-taken', at), run(no)],
      },
    ],
  },
  {
    name: 'block',
    pattern: 'block',
    steps: ({ target, body }) => [{ do: 'catch', target, steps: [run(body)] }],
  },
  { name: 'jump', pattern: 'exit', steps: ({ target }) => [{ do: 'jump', target }] },
  {
    name: 'definite iteration',
    pattern: 'loop',
    when: ({ counter }) => counter !== undefined,
    steps: (loop, routine) => [
      ...proveInvariants(loop, 'invariant-entry', routine),
      { do: 'fold', loop, variables: changedBy(loop), steps: iteration(loop, routine) },
      { do: 'stop' },
    ],
  },
  {
    name: 'loop with an invariant',
    pattern: 'loop',
    when: ({ counter }) => counter === undefined,
    steps: (loop, routine) => [
      ...proveInvariants(loop, 'invariant-entry', routine),
      { do: 'change', variables: changedBy(loop) },
      run(loop.frame ?? []),
      ...iteration(loop, routine),
      { do: 'stop' },
    ],
  },
  { name: 'call by contract', pattern: 'call', steps: callByContract },
  {
    name: 'return',
    pattern: 'return',
    steps: ({ values, at }, routine) => [
      { do: 'bind', bindings: routine.results.map((variable, index) => [variable.id, values[index]!]) },
      ...note('return', at),
      ...toProve(routine.contract.ensures).flatMap((clause): Step[] => [
        { do: 'prove', goal: clause.term, label: clause.label, clause },
        // What is said of a list or of counts is often a step towards the next clause.
        ...(booksFor(clause.term).length > 0 ? thenAssume(routine, clause, clause.term) : []),
      ]),
      { do: 'stop' },
    ],
  },
  { name: 'missing return', pattern: 'missing-return', steps: ({ at }) => [{ do: 'forbid', at }] },
];

/** The steps of the one rule that fits. */
export function stepsFor(statement: Statement, routine: Routine): readonly Step[] {
  const rules = RULES as readonly Rule<Statement['kind']>[];
  const fitting = rules.filter(
    ({ pattern, when }) => pattern === statement.kind && (when?.(statement) ?? true),
  );
  if (fitting.length !== 1)
    throw new Error(`${fitting.length} rules fit a statement of kind ${statement.kind}`);
  return fitting[0]!.steps(statement, routine);
}

/** The parameters and globals whose values are up to the caller. */
export function inputsOf(routine: Routine, program: Program): Variable[] {
  return [
    ...routine.parameters,
    ...[...routine.globals].filter((variable) => !program.constants.has(variable)),
  ];
}

/** The steps that lead from nothing to the start of a function's body. */
export function entrySteps(routine: Routine, program: Program): Step[] {
  const { requires } = routine.contract;
  const written = requires.map(({ label }) => label).filter(({ detail }) => !detail);
  const [first, last] = [written[0], written.at(-1)];
  const constants = [...program.constants].filter(([variable]) => routine.globals.has(variable));
  return [
    { do: 'create', variables: inputsOf(routine, program) },
    { do: 'bind', bindings: constants.map(([variable, value]) => [variable.id, value]) },
    {
      do: 'bind',
      bindings: [...routine.parameters, ...routine.globals].map((variable) => [
        entryId(variable),
        valueOf(variable),
      ]),
    },
    ...(routine.standard?.given ?? []).map((fact): Step => ({ do: 'assume', fact })),
    ...toAssume(requires).map(({ term }): Step => ({ do: 'assume', fact: term })),
    ...note('precondition', first && spanning(first.premise ?? first.at, last!.at)),
  ];
}
