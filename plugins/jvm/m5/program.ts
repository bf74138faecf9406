import type { Location, Span } from 'acl2-cert/plugin';

// M5 programs as the checks see them, whether translated from a class file or read from a book.

export type Place = Span | Location;

/** A symbol by name, or any other datum by its text. */
export interface Word {
  readonly word: string;
  readonly isLabel?: boolean;
}

export type Operand = number | string | Word;

export interface Instruction {
  readonly pc: number;
  /** In upper case. */
  readonly opcode: string;
  readonly operands: readonly Operand[];
  readonly at: Place;
  /** Such as `Fact.java:7`, when `at` cannot point there. */
  readonly origin?: string;
  /** Set for Java's instructions, of which M5's table does not tell enough. */
  readonly java?: {
    readonly length: number;
    /** Where it may jump to, as offsets. */
    readonly offsets: readonly number[];
    /** The pcs of the handlers that cover it. */
    readonly handlers: readonly number[];
    /** Stack slots. */
    readonly effect?: { readonly pops: number; readonly pushes: number };
  };
}

export interface Method {
  readonly name: string;
  /** In upper case. A leading `THIS` marks an instance method. */
  readonly formals: readonly string[];
  readonly synchronized: boolean;
  /** Empty for a native method. */
  readonly code: readonly Instruction[];
  readonly at?: Place;
}

export type PoolEntry =
  { readonly type: 'STRING'; readonly text: string } | { readonly type: string; readonly value: number };

/** A part is `undefined` if only ACL2 can compute it. */
export interface ClassDeclaration {
  readonly name: string;
  /** Every ancestor, nearest first. */
  readonly supers: readonly string[] | undefined;
  readonly fields: readonly string[] | undefined;
  readonly staticFields: readonly string[] | undefined;
  readonly pool: readonly PoolEntry[] | undefined;
  readonly methods: readonly Method[] | undefined;
  readonly at?: Place;
}

export const isWord = (operand: Operand | undefined): operand is Word => typeof operand === 'object';

/** Whether a field instruction moves two slots. */
export function isTwoSlots({ operands: [, , flag] }: Instruction): boolean {
  return flag !== undefined && !(isWord(flag) && flag.word === 'NIL');
}

/** The local variable that an instruction reads or writes. */
export function localOf({ opcode, operands }: Instruction): { slot: number; writes: boolean } | undefined {
  const match = /^(?:[ILFDA](LOAD|STORE)(?:_(\d))?|IINC|RET)$/.exec(opcode);
  return match ? { slot: Number(match[2] ?? operands[0]), writes: match[1] === 'STORE' } : undefined;
}

/** How messages name an instruction: `Fact.rec, pc 7`. */
export function describePlace(owner: string, { pc, origin }: Pick<Instruction, 'pc' | 'origin'>): string {
  return `${owner}, pc ${pc}${origin ? ` (${origin})` : ''}`;
}
