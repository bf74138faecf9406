import { headOf, isNil, itemsOf, keywordName, keywordValue } from 'acl2-cert/plugin';
import type { CheckContext, Form, ListForm } from 'acl2-cert/plugin';
import { findProblems, wholeFlow } from './analysis/findings.js';
import { Flow } from './analysis/flow.js';
import { findUncutLoop } from './analysis/loops.js';
import { assembleInline } from './assembly/inline.js';
import { PROGRAM } from './events.js';
import { hex, type Program } from './image/program.js';
import { addressValue, readImage } from './image/read-book.js';
import { undefinedLabel, unknownRegister } from './isa/mistakes.js';
import { REGISTERS } from './isa/registers.js';

const ENDINGS = ['RETURN', 'ECALL', 'EBREAK', 'ILLEGAL', 'MISALIGNED'];
const MAX_LOOP_LINES = 20;

export function checkBook(context: CheckContext): void {
  const checker = new BookChecker(context);
  for (const event of context.book.eventsNamed('DEF-RV32-PROGRAM')) checker.program(event);
  for (const event of context.book.eventsNamed('DEF-RV32-TEST')) checker.test(event);
  for (const event of context.book.eventsNamed('DEF-RV32-SPEC')) checker.spec(event);
}

const option = (event: ListForm, keyword: string): Form | undefined => keywordValue(event.items, keyword);

/** Whether only ACL2 can tell what some of these forms are. */
const unreadable = (forms: readonly Form[]): boolean =>
  forms.some((form) => form.kind === 'conditional' || form.kind === 'opaque');

class BookChecker {
  readonly #programs = new Map<string, Program | undefined>();

  constructor(private readonly context: CheckContext) {}

  program(event: ListForm): void {
    const { program, problems, forms } = assembleInline(event);
    for (const problem of problems) this.context.report(problem);
    for (const { address, ...problem } of program ? findProblems(wholeFlow(program)) : []) {
      this.context.report({ ...problem, at: forms.get(address) ?? event });
    }
  }

  test(event: ListForm): void {
    if (unreadable(event.items)) return;
    this.#ending(event, true);
    for (const [name] of itemsOf(option(event, 'REGISTERS')).map(itemsOf)) {
      const text = name?.kind === 'symbol' ? name.name.toLowerCase() : undefined;
      if (text !== undefined && !REGISTERS.has(text))
        this.context.report({ ...unknownRegister(text), at: name! });
    }
    const program = this.#programOf(event);
    if (program) this.#start(event, program);
  }

  spec(event: ListForm): void {
    if (unreadable(event.items)) return;
    this.#ending(event, false);
    const program = this.#programOf(event);
    if (!program) return;
    const start = this.#start(event, program);
    const cuts = itemsOf(option(event, 'CUTPOINTS')).map((cut) => this.#place(itemsOf(cut)[0], program));
    if (start === undefined || !cuts.every((cut) => cut !== undefined)) return;
    const loop = findUncutLoop(new Flow(program, [start]), new Set(cuts));
    if (loop) this.#reportLoop(event, program, loop);
  }

  #reportLoop(event: ListForm, program: Program, loop: readonly number[]): void {
    const labelled = loop.find((address) => program.landmarkBefore(address)?.address === address);
    const place = labelled === undefined ? `#${hex(loop[0]!).slice(1)}` : program.describe(labelled);
    const lines = loop.map((address) => `${program.describe(address)}: ${program.disassemble(address)}`);
    this.context.report({
      code: 'uncut-loop',
      message: `the loop at ${program.describe(labelled ?? loop[0]!)} has no cut point`,
      at: option(event, 'CUTPOINTS') ?? event,
      detail: (lines.length > MAX_LOOP_LINES ? [...lines.slice(0, MAX_LOOP_LINES), '...'] : lines).join('\n'),
      help: `Add (${place} :invariant term :measure term) to :cutpoints.`,
    });
  }

  #ending(event: ListForm, required: boolean): void {
    const ends = option(event, 'ENDS');
    if (ends ? ENDINGS.includes(keywordName(ends) ?? '') : !required) return;
    this.context.report({
      code: 'no-ending',
      message: 'say how the run ends, so that running out of fuel cannot pass',
      at: ends ?? event,
      help: `Give :ends one of ${ENDINGS.map((name) => `:${name.toLowerCase()}`).join(', ')}.`,
    });
  }

  /** `undefined` if a macro made it, or if it has errors of its own. */
  #programOf(event: ListForm): Program | undefined {
    const name = option(event, 'PROGRAM');
    if (name?.kind !== 'symbol') return undefined;
    const visible = this.context.book.scopeAt(event).all(PROGRAM);
    const [definition, ...others] = visible.filter(({ symbol }) => symbol.name === name.name);
    if (!definition || others.length > 0) return undefined;
    const key = `${definition.book}:${definition.at.start}`;
    if (!this.#programs.has(key)) {
      const form = definition.event;
      this.#programs.set(
        key,
        headOf(form) === 'DEF-RV32-IMAGE' ? readImage(form) : assembleInline(form).program,
      );
    }
    return this.#programs.get(key);
  }

  #start(event: ListForm, program: Program): number | undefined {
    const routine = option(event, 'ROUTINE');
    return !routine || isNil(routine) ? program.entry : this.#place(routine, program);
  }

  #place(form: Form | undefined, program: Program): number | undefined {
    if (form?.kind !== 'symbol') return addressValue(form);
    const label = program.label(form.name);
    const names = program.labels.map(({ name }) => name);
    if (!label) this.context.report({ ...undefinedLabel(form.name.toLowerCase(), names), at: form });
    return label?.address;
  }
}
