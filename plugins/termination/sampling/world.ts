import { headOf, isNil, itemsOf, textOf, type Form } from 'acl2-cert/plugin';
import { call, constant, integer, NIL, T, Unanalysable, variable, type Term } from '../analysis/term.js';
import { qualifiedName, valueOf } from './values.js';

export interface LogicFunction {
  readonly formals: readonly string[];
  readonly body: Term;
  /** A `lambda` is stored as a function of its own. */
  readonly origin: 'acl2' | 'book' | 'lambda';
  readonly isRecursive: boolean;
  readonly isDisabled: boolean;
}

/** One function of the definition that failed. */
export interface Member {
  readonly name: string;
  readonly formals: readonly string[];
  readonly body: Term;
  readonly guard: Term;
}

/** A `:linear` rule that `(smaller pattern)` is at most `(larger variable)`, under some hypotheses. */
export interface SizeRule {
  readonly smaller: string;
  readonly pattern: Term;
  readonly larger: string;
  readonly variable: string;
  readonly isStrict: boolean;
}

/** What ACL2 knew when it met the definition, with every macro expanded. */
export interface World {
  readonly members: readonly Member[];
  readonly functions: ReadonlyMap<string, LogicFunction>;
  readonly sizeRules: readonly SizeRule[];
  /** The measures of earlier functions whose parameters have the same names. */
  readonly earlierMeasures: readonly Term[];
}

export const nameIn = (form: Form | undefined): string =>
  form?.kind === 'symbol' ? qualifiedName(form) : '';

/** These only carry guards or hints, and return their last argument. */
const WRAPPERS = ['THE-CHECK', 'MV-LIST'];

/** Reads a term as ACL2 stores it, and adds each `lambda` in it to `functions`. */
export function readTerm(form: Form, functions: Map<string, LogicFunction>): Term {
  const [operator, ...args] = itemsOf(form);
  const read = (inner: Form): Term => readTerm(inner, functions);
  if (!operator) return variable(nameIn(form));
  if (headOf(form) === 'QUOTE') {
    const value = valueOf(args[0]!);
    if (typeof value === 'bigint') return integer(value);
    return isNil(args[0]) ? NIL : value === 'T' ? T : constant(textOf(form), args[0]);
  }
  if (operator.kind === 'list') {
    const [, formals, body] = operator.items;
    const name = `lambda ${operator.start}`;
    const parts = { formals: itemsOf(formals).map(nameIn), body: read(body!) };
    functions.set(name, { ...parts, origin: 'lambda', isRecursive: false, isDisabled: false });
    return call(name, ...args.map(read));
  }
  const name = nameIn(operator);
  const isMbe = name === 'RETURN-LAST' && /MBE1-RAW/.test(textOf(args[0]!));
  return isMbe || WRAPPERS.includes(name) ? read(args.at(-1)!) : call(name, ...args.map(read));
}

/** The rule that a conclusion states, if it compares two sizes. */
export function sizeRuleOf(conclusion: Term): SizeRule | undefined {
  const isStrict = conclusion.kind === 'call' && conclusion.head === '<';
  const comparison = !isStrict && conclusion.kind === 'call' ? conclusion.args[0] : conclusion;
  if (comparison?.kind !== 'call' || comparison.head !== '<') return undefined;
  const [less, more] = isStrict ? comparison.args : comparison.args.toReversed();
  if (less?.kind !== 'call' || more?.kind !== 'call' || less.args.length !== 1 || more.args.length !== 1)
    return undefined;
  const [pattern, whole] = [less.args[0]!, more.args[0]!];
  if (whole.kind !== 'variable') return undefined;
  return { smaller: less.head, pattern, larger: more.head, variable: whole.name, isStrict };
}

/** The result of `work`, or `undefined` if it builds a term that is too large. */
export function unlessTooLarge<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof Unanalysable) return undefined;
    throw error;
  }
}
