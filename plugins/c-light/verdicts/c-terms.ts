// Says in C and ACSL what is left to prove of a condition.
import { headOf, integerValue, itemsOf, keywordName, symbolName, type Form } from 'acl2-cert/plugin';
import type { Condition, Verification } from '../conditions/engine.js';
import { unmangle } from '../kernel/names.js';
import { quote } from '../kernel/problems.js';
import type { Shape, StandardProgram } from '../kernel/program.js';
import { minus } from '../logic/arithmetic.js';
import { attempt, giveUp } from '../logic/evaluate.js';
import { fold } from '../logic/fold.js';
import { linearForm, termOf, type Linear } from '../logic/linear.js';
import {
  argumentsOf,
  call,
  choose,
  equal,
  integer,
  integerOf,
  isTrue,
  mapChildren,
  not,
  same,
  variable,
  type Call,
  type Term,
} from '../logic/term.js';

const LONGEST = 400;
const MOST_CASES = 6;

/** The spelling of each operator, and how tightly it binds. */
const INFIX: Readonly<Record<string, readonly [string, number]>> = {
  ...{
    IFF: ['<==>', 2],
    IMPLIES: ['==>', 3],
    OR: ['||', 4],
    AND: ['&&', 5],
    LOGIOR: ['|', 6],
    LOGXOR: ['^', 6],
    LOGAND: ['&', 6],
  },
  ...{ EQUAL: ['==', 7], '<': ['<', 7], '<=': ['<=', 7], '+': ['+', 9], '-': ['-', 9], '*': ['*', 10] },
  ...{ TRUNCATE: ['/', 10], FLOOR: ['/', 10], REM: ['%', 10], MOD: ['%', 10] },
};
const NEGATED: Readonly<Record<string, string>> = { EQUAL: '!=', '<': '>=', '<=': '>' };

/** `open` is what the search printed: why it stopped, and the case that it was in. */
export function checkpointOf(
  program: StandardProgram,
  verification: Verification,
  { goal, label }: Condition,
  open: Form | undefined,
): string {
  const writer = new Writer(program, verification);
  const [reason, ...literals] = itemsOf(open);
  const cases = [
    ...new Set(literals.flatMap((literal) => writer.text(() => comparisonIn(literal)) ?? [])),
  ].slice(0, MOST_CASES);
  const left = /^(termination|assigns|loop-assigns|missing-return)$/.test(label.concept)
    ? undefined
    : (writer.text(() => goal) ?? quote(label.at));
  return [
    left && `Left to prove: ${left}`,
    left && cases.length > 0 && `In the case: ${cases.join(' && ')}`,
    reason && keywordName(reason) === 'LIMIT' && 'The search reached the limit that `stepLimit` sets.',
  ]
    .filter((line) => line)
    .join('\n');
}

function termIn(form: Form): Term {
  const [, ...args] = itemsOf(form);
  const head = headOf(form);
  if (!head) return variable(symbolName(form) ?? giveUp());
  if (head === 'QUOTE') return integer(integerValue(args[0]) ?? giveUp());
  return head === 'IFIX' ? termIn(args[0]!) : call(head.replace(/^BINARY-/, ''), ...args.map(termIn));
}

/** A sum compared with 0, or the negation of that, with what is subtracted moved to the right. */
function comparisonIn(literal: Form): Term {
  const holds = headOf(literal) !== 'NOT';
  const atom = holds ? literal : itemsOf(literal)[1];
  const comparison = call(headOf(atom)!, ...sidesOf(linearForm(termIn(itemsOf(atom)[1]!))));
  return holds ? comparison : not(comparison);
}

class Writer {
  readonly #binders = new Map<string, string>();
  #size = 0;

  constructor(
    private readonly program: StandardProgram,
    private readonly verification: Verification,
  ) {}

  /** `undefined` if it is long, or has a part that C has no words for. */
  text(term: () => Term): string | undefined {
    this.#size = 0;
    const text = attempt(() => this.#write(fold(this.#expand(term())), 0));
    return text && text.length <= LONGEST ? text : undefined;
  }

  /** With the values of assignments written out, and reads taken through the writes before them. */
  #expand(term: Term): Term {
    if (++this.#size > 20 * LONGEST) giveUp();
    const definition = term.kind === 'variable' && this.verification.definitions.get(term.name);
    if (definition)
      return argumentsOf(definition, 'C-PART') || argumentsOf(definition, 'C-CHOICE')
        ? term
        : this.#expand(definition);
    const expanded = mapChildren(term, (child) => this.#expand(child));
    const [block, offset, memory] = argumentsOf(expanded, 'C-CELL') ?? [];
    return memory ? readThrough(block!, offset!, memory) : expanded;
  }

  #write(term: Term, outer: number): string {
    const [text, tightness] = this.#parts(term);
    return tightness < outer ? `(${text})` : text;
  }

  #parts(term: Term): [string, number] {
    if (term.kind === 'constant')
      return [String(integerOf(term) ?? (isTrue(term) ? '\\true' : '\\false')), 11];
    if (term.kind === 'variable') return [this.#binders.get(term.name) ?? this.#name(term.name), 12];
    if (term.kind !== 'call') {
      const names = (term.kind === 'forall' ? [term.index] : term.variables).map((name) =>
        this.#binders.set(name, name.replace(/#\d+$/, '')).get(name)!,
      );
      if (names.some((name) => /[@%]/.test(name))) giveUp();
      const range =
        term.kind === 'forall'
          ? `${this.#write(term.low, 8)} <= ${names[0]} < ${this.#write(term.high, 8)} ==> `
          : '';
      return [`\\forall integer ${names.join(', ')}; ${range}${this.#write(term.body, 3)}`, 0];
    }
    const [x, y, z] = term.args as [Term, Term, Term];
    const [spelling, tightness] = INFIX[term.fn] ?? [];
    if (term.fn === '+' && (integerOf(y) ?? 0n) < 0n) return this.#parts(minus(x, integer(-integerOf(y)!)));
    const [factor, negated] = (term.fn === '+' && argumentsOf(y, '*')) || [];
    if (factor && integerOf(factor) === -1n) return this.#parts(call('-', x, negated!));
    if (spelling && tightness) {
      const least = tightness === 6 ? 11 : tightness;
      return [
        term.args
          .map((argument, index) => this.#write(argument, index === 0 && tightness > 7 ? least : least + 1))
          .join(` ${spelling} `),
        tightness,
      ];
    }
    if (term.fn === 'NOT' && x.kind === 'call' && NEGATED[x.fn])
      return [x.args.map((side) => this.#write(side, 8)).join(` ${NEGATED[x.fn]} `), 7];
    if (term.fn === 'NOT') return [`!${this.#write(x, 11)}`, 11];
    if (term.fn === 'IF') return [`${this.#write(x, 2)} ? ${this.#write(y, 2)} : ${this.#write(z, 1)}`, 1];
    if (term.fn === 'C-WRAP')
      return [
        `(${integerOf(y) === 0n ? 'u' : ''}int${(integerOf(z)! - integerOf(y)!).toString(2).length}_t)${this.#write(x, 11)}`,
        11,
      ];
    if (term.fn === 'EXPT') return [`1 << ${this.#write((y as Call).args[0]!, 9)}`, 8];
    return [term.fn === 'C-CELL' ? this.#read(x, y, z) : this.#logicCall(term), 12];
  }

  /** An input is shown as its old value if the function has given the variable others. */
  #name(name: string): string {
    const [, base, version] = /^([^@%]*)\.(\d+)$/.exec(name) ?? giveUp();
    const { choices, routine } = this.verification;
    const isInput = [...(choices.get(routine)?.values() ?? [])].includes(name);
    const isReplaced =
      version === '0' &&
      [...choices.values()].some((chosen) =>
        [...chosen.values()].some(
          (other) =>
            other !== name && other.startsWith(`${base}.`) && /^\d+$/.test(other.slice(base!.length + 1)),
        ),
      );
    return isInput && isReplaced ? `\\at(${unmangle(base!)}, Pre)` : unmangle(base!);
  }

  #logicCall({ fn, args }: Call): string {
    const { written, formals } = this.program.theory.functions.find(({ name }) => name === fn) ?? giveUp();
    const shown = args.flatMap((argument, index) => {
      if (formals[index]!.includes('%BLOCK') && !formals[index]!.startsWith('@')) {
        const { name, rest } = this.#pointer(argument, args[index + 1]!);
        return rest.constant === 0n && rest.parts.length === 0
          ? name
          : `${name} + ${this.#write(termOf(rest), 10)}`;
      }
      return /[@%]/.test(formals[index]!) ? [] : this.#write(argument, 1);
    });
    return `${written}(${shown.join(', ')})`;
  }

  /** A pointer that the code has a name for, and the cells from there to the offset. */
  #pointer(block: Term, offset: Term): { name: string; shape?: Shape; isObject?: boolean; rest: Linear } {
    const { constant, parts } = linearForm(offset);
    const nameIn = (term: Term): string =>
      term.kind === 'variable'
        ? term.name
        : ((argumentsOf(term, 'C-CELL')?.[2] as { name?: string } | undefined)?.name ?? '');
    const start = parts.find(({ term }) => nameIn(term).includes('%OFFSET'));
    const rest = { constant, parts: parts.filter((part) => part !== start) };
    const object = [...this.program.statics, ...this.program.locals].find(
      (own) => own.block === integerOf(block),
    );
    if (object && !start)
      return { name: object.name.replace(/%.*/, ''), shape: object.shape, isObject: !object.isArray, rest };
    const base = start?.term ?? giveUp();
    if (base.kind === 'call') return { name: this.#read(base.args[0]!, base.args[1]!, base.args[2]!), rest };
    const name = unmangle(nameIn(base).replace(/%.*/, ''));
    return {
      name,
      shape: this.verification.routine.standard!.pointers.find((pointer) => pointer.name === name)?.target,
      rest,
    };
  }

  #read(block: Term, offset: Term, memory: Term): string {
    const own = memory.kind === 'variable' ? memory.name : giveUp();
    if (/^@(SIZE|WRITABLE)\.\d/.test(own)) giveUp();
    const { name, shape, isObject, rest } = this.#pointer(block, offset);
    const member = /^@[^.]+\.([^%.]+)(%\w+)?\.\d+$/.exec(own)?.[1];
    if (member && !shape) return rest.parts.length === 0 ? `${name}->${unmangle(member)}` : giveUp();
    const width = BigInt(shape?.cells.length ?? 1);
    if (rest.parts.some(({ factor }) => factor % width !== 0n)) giveUp();
    const within = ((rest.constant % width) + width) % width;
    const index = termOf({
      constant: (rest.constant - within) / width,
      parts: rest.parts.map(({ term, factor }) => ({ term, factor: factor / width })),
    });
    const path = shape?.cells[Number(within)]?.path ?? '';
    const text = isObject
      ? name + path
      : integerOf(index) === 0n && path.startsWith('.')
        ? `${name}->${path.slice(1)}`
        : `${name}[${this.#write(index, 0)}]${path}`;
    const isOld =
      own.endsWith('.0') &&
      [...this.verification.routine.writes].some((variable) => unmangle(own) === `${variable.name}.0`);
    return isOld ? `\\at(${text}, Pre)` : text;
  }
}

function readThrough(block: Term, offset: Term, memory: Term): Term {
  const [x, y, z, rest] = memory.kind === 'call' ? memory.args : [];
  if (argumentsOf(memory, 'IF'))
    return choose(x!, readThrough(block, offset, y!), readThrough(block, offset, z!));
  if (argumentsOf(memory, 'C-BLANK')) return integer(0);
  // After a loop or a call, the cell is shown as it is then.
  if (argumentsOf(memory, 'C-COPY')) return readThrough(block, offset, rest!);
  if (!argumentsOf(memory, 'C-PUT')) return call('C-CELL', block, offset, memory);
  if (!same(block, x!))
    return integerOf(block) !== undefined && integerOf(x!) !== undefined
      ? readThrough(block, offset, rest!)
      : giveUp();
  return choose(sameOffset(offset, y!), z!, readThrough(block, offset, rest!));
}

function sameOffset(x: Term, y: Term): Term {
  return fold(equal(...sidesOf(linearForm(minus(x, y)))));
}

/** `sum` against 0, with what it subtracts moved to the other side. */
function sidesOf({ constant, parts }: Linear): [Term, Term] {
  const side = (sign: bigint, own: bigint): Term =>
    termOf({
      constant: own,
      parts: parts
        .filter(({ factor }) => factor * sign > 0n)
        .map(({ term, factor }) => ({ term, factor: factor * sign })),
    });
  const onlyRight = parts.every(({ factor }) => factor < 0n);
  return [side(1n, onlyRight ? constant : 0n), side(-1n, onlyRight ? 0n : -constant)];
}
