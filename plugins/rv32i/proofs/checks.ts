import { headOf, isNil, itemsOf, keywordName, keywordValue, symbolName, textOf } from 'acl2-cert/plugin';
import type { CheckContext, Definition, Form, ListForm, Location, Span } from 'acl2-cert/plugin';
import { findProblems, wholeFlow } from '../analysis/findings.js';
import { Flow, routineEntries } from '../analysis/flow.js';
import { findUncutLoop } from '../analysis/loops.js';
import { assembleInline } from '../assembly/inline.js';
import { placeAddress, splitPlace } from '../image/places.js';
import { hex, type Program } from '../image/program.js';
import { readImage } from '../image/read-book.js';
import { undefinedLabel, unknownRegister } from '../isa/mistakes.js';
import { REGISTERS } from '../isa/registers.js';
import { PROGRAM, SPEC } from './events.js';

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
    const places = itemsOf(option(event, 'CUTPOINTS')).map((cut) => itemsOf(cut)[0]);
    const cuts = places.map((place) => this.#place(place, program));
    if (start === undefined || !cuts.every((cut) => cut !== undefined)) return;

    const reached = new Flow(program, [start]).steps;
    const stray = places.filter((_, index) => !reached.has(cuts[index]!));
    for (const place of stray) {
      const message = `the routine has no instruction at ${textOf(place!)}`;
      const help = 'An offset counts bytes, 4 for each instruction. The image book lists the code.';
      this.context.report({ code: 'unreachable-cut-point', message, at: place!, help });
    }
    const proved = this.#provedRoutines(event, program);
    proved.delete(start);
    const flow = new Flow(program, [start], proved);
    const loop = findUncutLoop(flow, new Set(cuts));
    if (loop) this.#reportLoop(event, program, loop, start);
  }

  /** The entries of the routines that have a specification already, and whether each returns. */
  #provedRoutines(event: ListForm, program: Program): Map<number, boolean> {
    const proved = new Map<number, boolean>();
    for (const { event: spec } of this.context.book.scopeAt(event).all(SPEC)) {
      if (symbolName(option(spec, 'PROGRAM')) !== symbolName(option(event, 'PROGRAM'))) continue;
      const routine = option(spec, 'ROUTINE');
      const entry = !routine || isNil(routine) ? program.entry : placeAddress(routine, program);
      if (entry !== undefined)
        proved.set(entry, (keywordName(option(spec, 'ENDS')) ?? 'RETURN') === 'RETURN');
    }
    return proved;
  }

  #reportLoop(event: ListForm, program: Program, loop: readonly number[], start: number): void {
    const head = loop.find((address) => program.landmarkBefore(address)?.address === address) ?? loop[0]!;
    const place = program.landmarkBefore(head) ? program.describe(head) : `#${hex(head).slice(1)}`;
    const lines = loop.map((address) => `${program.describe(address)}: ${program.disassemble(address)}`);
    const entries = routineEntries(wholeFlow(program));
    const others = new Map(entries.filter((entry) => entry !== start).map((entry) => [entry, true]));
    const inCallee = !new Flow(program, [start], others).steps.has(head);
    this.context.report(
      {
        code: 'uncut-loop',
        message: `the loop at ${program.describe(head)} has no cut point`,
        at: option(event, 'CUTPOINTS') ?? event,
        detail: (lines.length > MAX_LOOP_LINES ? [...lines.slice(0, MAX_LOOP_LINES), '...'] : lines).join(
          '\n',
        ),
        help: `${inCallee ? 'Specify the callee first, or add' : 'Add'} (${place} :invariant term :measure term) to :cutpoints.`,
      },
      inCallee ? this.#possibleSpec(event) : undefined,
    );
  }

  /** An earlier macro call that may have specified a routine of this event's program. */
  #possibleSpec(event: ListForm): Span | Location | undefined {
    return this.context.book.scopeAt(event).unexpanded(SPEC, { after: this.#definitionsOfProgram(event) });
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

  #definitionsOfProgram(event: ListForm): Definition[] {
    const name = symbolName(option(event, 'PROGRAM'));
    const visible = this.context.book.scopeAt(event).all(PROGRAM);
    return visible.filter(({ symbol }) => symbol.name === name);
  }

  /** `undefined` if a macro made it, or if it has errors of its own. */
  #programOf(event: ListForm): Program | undefined {
    const [definition, ...others] = this.#definitionsOfProgram(event);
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
    const address = placeAddress(form, program);
    if (address === undefined && form?.kind === 'symbol') {
      const { label } = splitPlace(form.name.toLowerCase(), program);
      const names = program.labels.map(({ name }) => name);
      this.context.report({ ...undefinedLabel(label, names), at: form });
    }
    return address;
  }
}
