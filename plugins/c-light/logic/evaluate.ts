import { mod, OPERATIONS } from './arithmetic.js';
import { namesMemory } from './memory.js';
import { isNil, NIL, type Call, type Every, type Forall, type Term, type Value } from './term.js';

export interface LogicFunction {
  readonly formals: readonly string[];
  readonly body: Term;
  /** Set if a call that leads to itself is false. */
  readonly isLeast?: boolean;
}

export type Lookup = (name: string) => Value;

/** Thrown for a value that takes too long to find, or is not a `Value`. One instance, as stacks cost time. */
export const BEYOND_REACH = new Error('this term cannot be evaluated outside ACL2');

export function giveUp(): never {
  throw BEYOND_REACH;
}

/** The result, or `undefined` if it is beyond reach. */
export function attempt<T>(compute: () => T): T | undefined {
  try {
    return compute();
  } catch (error) {
    if (error === BEYOND_REACH) return undefined;
    throw error;
  }
}

const MAX_DEPTH = 300;
const MAX_LENGTH = 100_000n;
const MAX_COPIED = 16n;
const MAX_FACTOR = 1n << 1024n;

const truth = (holds: boolean): Value => holds || NIL;
const numberOf = (value: Value | undefined): bigint => (typeof value === 'bigint' ? value : 0n);
const listOf = (value: Value | undefined): readonly Value[] => (typeof value === 'object' ? value : []);

function equalValues(x: Value, y: Value): boolean {
  if (x === y || typeof x !== 'object' || typeof y !== 'object') return x === y;
  return x.length === y.length && x.every((item, index) => equalValues(item, y[index]!));
}

function multiply(x: Value, y: Value): bigint {
  const product = numberOf(x) * numberOf(y);
  return product > MAX_FACTOR || product < -MAX_FACTOR ? giveUp() : product;
}

type Primitive = (...args: Value[]) => Value;

/** A memory is a list of changes, the latest first. */
export function readCell(block: bigint, offset: bigint, memory: Value): bigint {
  for (const change of listOf(memory) as readonly (readonly Value[])[]) {
    if (change[0] === true && readCell(0n, change[1] === 0n ? block : offset, change[2]!) === 0n)
      return readCell(block, offset, change[3]!);
    if (change[0] !== block) continue;
    if (change.length === 3 && change[1] === offset) return numberOf(change[2]);
    if (change.length === 4 && numberOf(change[1]) <= offset && offset <= numberOf(change[2]))
      return readCell(block, offset, change[3]!);
  }
  return 0n;
}

/** The block and the offset of each cell that was set by itself. */
export function cellsOf(memory: Value): (readonly [bigint, bigint])[] {
  return (listOf(memory) as readonly (readonly Value[])[]).flatMap(([block, offset, , other]) =>
    other ? cellsOf(other) : [[numberOf(block), numberOf(offset)] as const],
  );
}

function cellsWithin(low: Value, high: Value, memory: Value): boolean {
  return (listOf(memory) as readonly (readonly Value[])[]).every(([, , value, other]) =>
    other
      ? cellsWithin(low, high, other)
      : numberOf(low) <= numberOf(value) && numberOf(value) <= numberOf(high),
  );
}

/** Keeps a memory short, by leaving out the change that the new one hides. */
function changed(memory: Value, ...change: Value[]): Value {
  const hides = (other: Value): boolean =>
    listOf(other).length === change.length &&
    change.slice(0, -1).every((part, at) => listOf(other)[at] === part);
  return [change, ...listOf(memory).filter((other) => !hides(other))];
}

/** Where an unbounded quantifier is tried. */
const SOME_INTEGERS = [0n, 1n, 2n, 3n, -1n, 4n, 5n, 6n, 7n, -2n];
export const TRIED = { low: -2n, end: 8n };

const isNumber: Primitive = (x) => truth(typeof x === 'bigint');
const never: Primitive = () => NIL;

const PRIMITIVES = new Map<string, Primitive>([
  ...Object.entries(OPERATIONS).map(([name, operation]): [string, Primitive] => [
    name,
    (x, y) => operation(numberOf(x), numberOf(y)),
  ]),
  ...Object.entries<Primitive>({
    '*': multiply,
    'BINARY-*': multiply,
    'BINARY-+': (x, y) => numberOf(x) + numberOf(y),
    'UNARY--': (x) => -numberOf(x),
    'BINARY-LOGAND': (x, y) => numberOf(x) & numberOf(y),
    EXPT: (x, y) =>
      numberOf(y) < 0n || numberOf(y) > 256n ? giveUp() : multiply(numberOf(x) ** numberOf(y), 1n),
    '<': (x, y) => truth(numberOf(x) < numberOf(y)),
    '<=': (x, y) => truth(numberOf(x) <= numberOf(y)),
    EQUAL: (x, y) => truth(equalValues(x, y)),
    NOT: (x) => truth(isNil(x)),
    IFF: (x, y) => truth(isNil(x) === isNil(y)),
    INTEGERP: isNumber,
    RATIONALP: isNumber,
    'ACL2-NUMBERP': isNumber,
    'COMPLEX-RATIONALP': never,
    STRINGP: never,
    CHARACTERP: never,
    ZP: (x) => truth(numberOf(x) <= 0n),
    NFIX: (x) => (numberOf(x) > 0n ? x : 0n),
    CEILING: (x, y) => -OPERATIONS.FLOOR(-numberOf(x), numberOf(y)),
    REALPART: numberOf,
    EVENP: (x) => truth(numberOf(x) % 2n === 0n),
    CONSP: (x) => truth(listOf(x).length > 0),
    CAR: (x) => listOf(x)[0] ?? NIL,
    CDR: (x) => listOf(x).slice(1),
    CONS: (x, y) => (typeof y === 'object' ? [x, ...y] : giveUp()),
    LEN: (x) => BigInt(listOf(x).length),
    NTH: (index, x) => listOf(x)[Math.max(0, Number(numberOf(index)))] ?? NIL,
    'C-REF': (index, x) => (typeof index === 'bigint' ? numberOf(listOf(x)[Number(index)]) : 0n),
    'C-SET': (index, value, x) =>
      typeof index === 'bigint' && index >= 0n && index < listOf(x).length
        ? listOf(x).with(Number(index), value)
        : x,
    'C-ZEROS': (length) =>
      numberOf(length) > MAX_LENGTH ? giveUp() : Array.from({ length: Number(numberOf(length)) }, () => 0n),
    'C-WRAP': (x, low, high) =>
      numberOf(low) + mod(numberOf(x) - numberOf(low), numberOf(high) - numberOf(low) + 1n),
    'C-BLANK': () => NIL,
    'C-CELL': (block, offset, memory) => readCell(numberOf(block), numberOf(offset), memory),
    'C-PUT': (block, offset, value, memory) => changed(memory, block, offset, value),
    'C-COPY': (block, low, high, other, memory) =>
      numberOf(high) - numberOf(low) > MAX_COPIED
        ? changed(memory, block, low, high, other)
        : Array.from(
            { length: Math.max(0, Number(numberOf(high) - numberOf(low) + 1n)) },
            (_, at) => numberOf(low) + BigInt(at),
          ).reduce(
            (result, offset) => changed(result, block, offset, readCell(numberOf(block), offset, other)),
            memory,
          ),
    'C-WHERE-ZERO': (byOffset, table, other, memory) => [[true, byOffset, table, other], ...listOf(memory)],
    // Only for tests: a block beyond `least` and all that the table has.
    'C-UNUSED': (table, least) =>
      cellsOf(table).reduce((most, [, block]) => (block > most ? block : most), numberOf(least)) + 1n,
    // Only for tests: the block or the offset of a cell in which two memories differ, after `skipped` others.
    'C-DIFFERENCE': (part, x, y, skipped) => {
      const differs = ([block, offset]: readonly bigint[]): boolean =>
        readCell(block!, offset!, x) !== readCell(block!, offset!, y);
      return cellsOf(x).filter(differs)[Number(numberOf(skipped))]?.[Number(part)] ?? 0n;
    },
    'C-MEMORY': (low, high, memory) => truth(cellsWithin(low, high, memory)),
    'C-TRUTH': (x) => truth(!isNil(x) && x !== 0n),
    'C-NUMBER': (x) => (x === true ? 1n : numberOf(x)),
  }),
]);

/** The pointers to which the links lead from one, that one first. */
function* walk(
  [block, offset]: readonly Value[],
  [field, ...memories]: readonly Value[],
): Generator<bigint[], never> {
  for (let at = [numberOf(block), numberOf(offset)]; ;) {
    yield at;
    at = memories.map((memory) => readCell(at[0]!, at[1]! + numberOf(field), memory));
  }
}

function nodeOf(values: readonly Value[], spend: () => void): bigint[] {
  const nodes = walk(values, values.slice(3));
  for (let left = numberOf(values[2]); left > 0n; left--, spend()) nodes.next();
  return nodes.next().value;
}

/** The functions of books/lists.lisp and books/sequences.lisp. Each step of theirs is paid for. */
const OF_MEMORIES: Readonly<Record<string, (values: readonly Value[], spend: () => void) => bigint>> = {
  'C-NODE-BLOCK': (values, spend) => nodeOf(values, spend)[0]!,
  'C-NODE-OFFSET': (values, spend) => nodeOf(values, spend)[1]!,
  'C-DISTANCE'(values, spend) {
    const [seen, nodes] = [new Set<string>(), walk(values, values.slice(4))];
    for (let at = nodes.next().value; !seen.has(at.join()); at = nodes.next().value, spend()) {
      if (at[0] === values[2] && at[1] === values[3]) return BigInt(seen.size);
      seen.add(at.join());
    }
    return -1n;
  },
  'C-COUNT'([block, low, end, value, memory], spend) {
    let count = 0n;
    for (let at = numberOf(low); at < numberOf(end); at++, spend())
      if (readCell(numberOf(block), at, memory!) === value) count++;
    return count;
  },
};

/** The functions whose definitions the evaluator does not need. */
export const BUILT_IN: readonly string[] = ['IF', ...PRIMITIVES.keys()];

/** Evaluates terms, to search for inputs and to sift guesses. ACL2 confirms whatever is found this way. */
export class Evaluator {
  /** What is left to spend. Callers set it. */
  fuel = 0;
  #depth = 0;
  readonly #open: Value[] = [];

  constructor(private readonly functions: ReadonlyMap<string, LogicFunction>) {}

  holds(term: Term, lookup: Lookup): boolean {
    return !isNil(this.value(term, lookup));
  }

  value(term: Term, lookup: Lookup): Value {
    if (term.kind === 'constant') return term.value;
    if (term.kind === 'variable') return lookup(term.name);
    if (--this.fuel < 0) giveUp();
    if (term.kind === 'every') return this.#every(term, lookup);
    return term.kind === 'call' ? this.#call(term, lookup) : this.#forall(term, lookup);
  }

  /** Only a false answer is sure. */
  #every({ variables: [first, ...variables], body }: Every, lookup: Lookup): Value {
    if (first === undefined) return this.value(body, lookup);
    if (namesMemory(first)) giveUp();
    const rest: Every = { kind: 'every', variables, body };
    return truth(
      SOME_INTEGERS.every((value) => this.holds(rest, (name) => (name === first ? value : lookup(name)))),
    );
  }

  #forall({ index, low, high, body }: Forall, lookup: Lookup): Value {
    const end = numberOf(this.value(high, lookup));
    for (let at = numberOf(this.value(low, lookup)); at < end; at++) {
      if (--this.fuel < 0) giveUp();
      if (!this.holds(body, (name) => (name === index ? at : lookup(name)))) return NIL;
    }
    return true;
  }

  #call({ fn, args }: Call, lookup: Lookup): Value {
    switch (fn) {
      case 'IF':
        return this.value(args[this.holds(args[0]!, lookup) ? 1 : 2]!, lookup);
      case 'AND':
        return truth(args.every((argument) => this.holds(argument, lookup)));
      case 'OR':
        return truth(args.some((argument) => this.holds(argument, lookup)));
      case 'IMPLIES':
        return truth(!this.holds(args[0]!, lookup) || this.holds(args[1]!, lookup));
    }
    const values = args.map((argument) => this.value(argument, lookup));
    const primitive = PRIMITIVES.get(fn);
    // These take time in proportion to the memory, their last argument.
    if (/^C-(CELL|PUT|COPY|MEMORY)$/.test(fn)) this.fuel -= listOf(values.at(-1)).length >> 4;
    if (primitive) return primitive(...values);
    if (Object.hasOwn(OF_MEMORIES, fn)) return OF_MEMORIES[fn]!(values, () => --this.fuel < 0 && giveUp());
    const { formals, body, isLeast } = this.functions.get(fn) ?? giveUp();
    if (this.#depth >= MAX_DEPTH) giveUp();
    const key = isLeast ? [BigInt([...this.functions.keys()].indexOf(fn)), ...values] : NIL;
    if (isLeast && this.#open.some((other) => equalValues(other, key))) return NIL;
    this.#open.push(key);
    this.#depth++;
    try {
      return this.value(body, (name) => values[formals.indexOf(name)] ?? giveUp());
    } finally {
      this.#depth--;
      this.#open.pop();
    }
  }
}
