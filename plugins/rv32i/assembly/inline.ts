import { flatText, integerValue, itemsOf, keywordValue, needsAcl2ToRead, symbolName } from 'acl2-cert/plugin';
import type { Form, ListForm, Problem } from 'acl2-cert/plugin';
import { Program, type Label, type Range } from '../image/program.js';
import { addressValue } from '../image/read-book.js';
import { encode, field, signExtend, type Op } from '../isa/instructions.js';
import * as mistakes from '../isa/mistakes.js';
import { REGISTERS } from '../isa/registers.js';
import { SYNTAX, type Operand, type Syntax } from '../isa/syntax.js';

const DEFAULT_ORIGIN = 0x10000;

export interface InlineProgram {
  /** Absent if there are problems, or if only ACL2 can read the form. */
  readonly program?: Program;
  readonly problems: readonly Problem[];
  /** The form that each word came from. */
  readonly forms: ReadonlyMap<number, Form>;
}

interface Statement {
  readonly form: Form;
  readonly mnemonic: string;
  readonly syntax: Syntax;
  readonly fields: { rd: number; rs1: number; rs2: number; imm: number };
  target?: Form;
}

/** Assembles a `def-rv32-program` form as books/program.lisp does, but finds every mistake and its place. */
export function assembleInline(event: ListForm): InlineProgram {
  return needsAcl2ToRead(event) ? { problems: [], forms: new Map() } : new Assembler(event).assemble();
}

const nameOf = (form: Form | undefined): string | undefined => symbolName(form)?.toLowerCase();

class Assembler {
  readonly #problems: Problem[] = [];
  readonly #labels = new Map<string, number>();

  constructor(private readonly event: ListForm) {}

  assemble(): InlineProgram {
    const origin = this.#origin();
    const statements = this.#layOut(origin);
    const words: number[] = [];
    const data: Range[] = [];
    const forms = new Map<number, Form>();
    for (const [address, statement] of statements) {
      this.#resolve(statement, address);
      if (statement.syntax.op === 'word') data.push({ start: address, end: address + 4 });
      for (const word of wordsOf(statement)) {
        forms.set(origin + 4 * words.length, statement.form);
        words.push(word);
      }
    }
    const entryForm = this.#option('ENTRY');
    const entry = entryForm && nameOf(entryForm) !== 'nil' ? this.#place(entryForm) : origin;
    const exported = new Set(itemsOf(this.#option('ROUTINES')).map((form) => this.#place(form)));
    if (entry === undefined || this.#problems.length > 0) return { problems: this.#problems, forms };

    const bytes = Buffer.alloc(4 * words.length);
    words.forEach((word, index) => bytes.writeUInt32LE(word, 4 * index));
    const range = { start: origin, end: origin + bytes.length };
    const labels = [...this.#labels].map(([name, address]): Label => ({
      name,
      address,
      exported: exported.has(address),
    }));
    const program = new Program({ entry, segments: [{ ...range, bytes }], code: [range], data, labels });
    return { program, problems: [], forms };
  }

  #report(at: Form, problem: Problem | undefined): undefined {
    if (problem) this.#problems.push({ ...problem, at });
  }

  #malformed(at: Form, wanted: string): undefined {
    const text = flatText(at);
    this.#report(at, { code: 'bad-operand', message: `expected ${wanted}, not ${text}` });
  }

  #option(keyword: string): Form | undefined {
    return keywordValue(this.event.items.slice(3), keyword);
  }

  #origin(): number {
    const form = this.#option('ORIGIN');
    const origin = form ? addressValue(form) : DEFAULT_ORIGIN;
    if (origin !== undefined && origin % 4 === 0) return origin;
    this.#malformed(form!, 'an address divisible by 4');
    return DEFAULT_ORIGIN;
  }

  #place(form: Form): number | undefined {
    const name = nameOf(form);
    if (name === undefined) return addressValue(form) ?? this.#malformed(form, 'a label');
    return this.#labels.get(name) ?? this.#report(form, mistakes.undefinedLabel(name, this.#labels.keys()));
  }

  #layOut(origin: number): Map<number, Statement> {
    const statements = new Map<number, Statement>();
    let address = origin;
    for (const item of itemsOf(this.event.items[2])) {
      const label = nameOf(item);
      if (label === undefined) {
        const statement = this.#parse(item);
        if (statement) statements.set(address, statement);
        address += 4 * (statement ? wordsOf(statement).length : 1);
      } else if (this.#labels.has(label)) this.#report(item, mistakes.duplicateLabel(label));
      else this.#labels.set(label, address);
    }
    return statements;
  }

  #parse(form: Form): Statement | undefined {
    const [head, ...items] = itemsOf(form);
    const mnemonic = nameOf(head);
    if (mnemonic === undefined) return this.#malformed(form, 'a label or an instruction');
    const syntax = SYNTAX.get(mnemonic);
    if (!syntax) return this.#report(head!, mistakes.unknownMnemonic(mnemonic));
    // Lisp reads offset(base) as two items.
    const hasAddress = syntax.operands.includes('address');
    const given = items.length - (hasAddress && items.at(-1)?.kind === 'list' && items.length > 2 ? 1 : 0);
    if (given !== syntax.operands.length)
      return this.#report(form, mistakes.wrongOperandCount(mnemonic, syntax, given));
    const statement = { form, mnemonic, syntax, fields: { rd: 0, rs1: 0, rs2: 0, imm: 0, ...syntax.fixed } };
    syntax.operands.forEach((operand, index) =>
      this.#operand(statement, operand, items[index]!, items[index + 1]),
    );
    return statement;
  }

  #operand(statement: Statement, operand: Operand, form: Form, next: Form | undefined): void {
    if (operand === 'target') statement.target = form;
    else if (operand === 'address') {
      const [base, ...rest] = itemsOf(next);
      if (!base || rest.length > 0) return this.#malformed(next ?? form, 'offset(register)');
      this.#operand(statement, 'imm', form, undefined);
      this.#operand(statement, 'rs1', base, undefined);
    } else if (operand === 'imm' || operand === 'value') {
      const value = integerValue(form);
      if (value === undefined) this.#malformed(form, 'an integer');
      else this.#setImmediate(statement, value, form);
    } else {
      const number = REGISTERS.get(nameOf(form) ?? '');
      if (number === undefined) this.#report(form, mistakes.unknownRegister(flatText(form)));
      else statement.fields[operand] = number;
    }
  }

  #setImmediate(statement: Statement, value: bigint, at: Form): void {
    this.#report(at, mistakes.outOfRange(statement.mnemonic, statement.syntax, value));
    statement.fields.imm = Number(BigInt.asIntN(32, value));
  }

  #resolve(statement: Statement, address: number): void {
    const { target } = statement;
    if (!target) return;
    const offset = integerValue(target) ?? BigInt((this.#place(target) ?? address) - address);
    this.#setImmediate(statement, offset, target);
  }
}

function wordsOf({ syntax: { op }, fields }: Statement): number[] {
  const { rd, imm } = fields;
  if (op === 'word') return [imm >>> 0];
  if (op !== 'li' && op !== 'la') return [encode({ op, ...fields })];
  const word = (op: Op, rs1: number, imm: number): number => encode({ op, rd, rs1, rs2: 0, imm });
  const low = signExtend(12, imm);
  if (op === 'li' && low === imm) return [word('addi', 0, imm)];
  const upper = word(op === 'li' ? 'lui' : 'auipc', 0, field(imm - low, 12, 20));
  return op === 'li' && low === 0 ? [upper] : [upper, word('addi', rd, low)];
}
