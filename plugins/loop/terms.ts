import { headOf, itemsOf, termParts } from 'acl2-cert/plugin';
import type { CheckedBook, Form, ListForm, Problem, Scope, SymbolForm } from 'acl2-cert/plugin';
import { parseLoop, type Clause, type Loop } from './syntax.js';

/** Where a subterm stands. */
export interface Position {
  /** The innermost loop around it, and the part of that loop. */
  readonly within?: { readonly loop: Loop; readonly part: 'body' | 'finally' | 'other' };
  /** The loop that evaluates it at each step, through `apply$`. */
  readonly iteratedBy?: Loop;
  /** The call that has it in an argument. `setq` and `return` are illegal there. */
  readonly operandOf?: ListForm;
  /** The variables bound around it since the start of the loop's body. */
  readonly bound: readonly SymbolForm[];
  readonly flet?: ListForm;
}

export interface Use<T> {
  readonly form: T;
  readonly position: Position;
}

/** What ACL2 is sure to meet when it translates a term. */
export interface TermFacts {
  readonly loops: Use<Loop>[];
  readonly syntaxErrors: Problem[];
  /** Calls of functions that books define. */
  readonly calls: Use<ListForm>[];
  /** `setq`, `mv-setq`, `return` and `loop-finish`, inside loops. */
  readonly controls: Use<ListForm>[];
  readonly warrants: SymbolForm[];
  /** Calls of macros whose expansion is unknown. Nothing inside them is listed. */
  readonly opaque: Use<Form>[];
}

const CONTROLS = new Set(['SETQ', 'MV-SETQ', 'RETURN', 'LOOP-FINISH']);
/** Forms that the walker knows, but that `book.builtIn` does not list. */
const SPECIAL_FORMS = new Set([...CONTROLS, 'QUOTE', 'LET', 'FLET', 'LOOP$', 'B*']);

/** Collects a term's loops and calls, without entering unknown macros. `beingDefined` are not in scope yet. */
export function factsOf(
  term: Form,
  book: CheckedBook,
  scope: Scope,
  beingDefined: readonly SymbolForm[] = [],
): TermFacts {
  const walker = new TermWalker(book, scope, beingDefined);
  walker.run(term);
  return walker.facts;
}

class TermWalker {
  readonly facts: TermFacts = {
    loops: [],
    syntaxErrors: [],
    calls: [],
    controls: [],
    warrants: [],
    opaque: [],
  };
  readonly #pending: Use<Form>[] = [];

  constructor(
    private readonly book: CheckedBook,
    private readonly scope: Scope,
    private readonly beingDefined: readonly SymbolForm[],
  ) {}

  run(term: Form): void {
    this.#add([term], { bound: [] });
    for (const { form, position } of this.#pending) {
      const isKnown = form.kind === 'list' ? this.#visit(form, position) : form.kind !== 'conditional';
      if (!isKnown) this.facts.opaque.push({ form, position });
    }
  }

  #add(forms: readonly (Form | undefined)[], position: Position): true {
    for (const form of forms) if (form && headOf(form) !== 'DECLARE') this.#pending.push({ form, position });
    return true;
  }

  /** Queues the terms inside a list. Returns false if only ACL2 can expand it. */
  #visit(form: ListForm, position: Position): boolean {
    const [head, ...args] = form.items;
    if (!head || form.prefix === "'") return true;
    if (form.prefix === '`') return this.#addParts(form, position);
    if (form.tail || args.some(({ kind }) => kind === 'conditional')) return false;
    const operand = { ...position, operandOf: form };
    if (headOf(head) === 'LAMBDA') return this.#addParts(form, position);
    if (head.kind !== 'symbol') return false;
    const isLocalFunction = itemsOf(position.flet?.items[1]).some((entry) => headOf(entry) === head.name);
    if (isLocalFunction) return this.#add(args, operand);

    const isInAcl2 = this.book.sameSymbol(head, { name: head.name, package: 'ACL2' });
    const isReserved = this.book.builtIn(head.name) !== undefined || SPECIAL_FORMS.has(head.name);
    const defined = isInAcl2 && isReserved ? [] : this.scope.lookup(head);
    if (defined.some(({ kind }) => kind === 'macro') && head.name !== 'B*') return false;
    const isBeingDefined = this.beingDefined.some((name) => this.book.sameSymbol(name, head));
    if (isBeingDefined || defined.some(({ kind }) => kind === 'function')) {
      this.facts.calls.push({ form, position });
      return this.#add(args, operand);
    }
    return isInAcl2 !== false && isReserved && this.#builtIn(form, head.name, position);
  }

  #builtIn(form: ListForm, name: string, position: Position): boolean {
    const args = form.items.slice(1);
    const [first, ...rest] = args;
    const operand = { ...position, operandOf: form };
    if (CONTROLS.has(name)) {
      if (position.within) this.facts.controls.push({ form, position });
      return this.#add(name.endsWith('SETQ') ? rest : args, operand);
    }
    switch (name) {
      case 'LOOP$':
        return this.#loop(form, position);
      case 'WARRANT':
        this.facts.warrants.push(...args.filter((arg) => arg.kind === 'symbol'));
        return true;
      case 'PROGN': {
        // ACL2 drops what follows an exit before it looks for badges.
        const exit = args.findIndex((arg) => alwaysExits(arg));
        return (
          position.within?.loop.kind === 'do' &&
          this.#add(exit < 0 ? args : args.slice(0, exit + 1), position)
        );
      }
      case 'FLET':
        this.#add(itemsOf(first).map(lastOfClause), operand);
        // The local functions of nested flets are not tracked, so the inner body is left alone.
        if (!position.flet)
          this.#add(rest, itemsOf(first).length > 0 ? { ...position, flet: form } : position);
        return !position.flet;
      default:
        return (
          this.#addParts(form, position) ||
          (this.book.builtIn(name) === 'function' && this.#add(args, operand))
        );
    }
  }

  /** Queues the terms inside one of ACL2's common macros. */
  #addParts(form: ListForm, position: Position): boolean {
    const parts = termParts(form);
    for (const { form: part, isOperand, binds } of parts ?? [])
      this.#add([part], isOperand ? { ...position, operandOf: form } : withBound(position, binds));
    return parts !== undefined;
  }

  #loop(form: ListForm, position: Position): boolean {
    const loop = parseLoop(form);
    if (!loop || 'code' in loop) {
      if (loop) this.facts.syntaxErrors.push(loop);
      return false;
    }
    this.facts.loops.push({ form: loop, position });
    const inside = (part: 'body' | 'finally' | 'other', iteratedBy: Loop | undefined): Position => ({
      within: { loop, part },
      iteratedBy,
      bound: [],
    });
    const addClause = (clause: Clause | undefined, part: 'body' | 'finally' | 'other'): void => {
      this.#add([clause?.guard], inside('other', undefined));
      this.#add([clause?.term], inside(part, loop));
    };
    this.#add(
      loop.bindings.flatMap(({ terms }) => terms),
      inside('other', position.iteratedBy),
    );
    if (loop.kind === 'for') {
      for (const clause of [loop.until, loop.when, loop.body]) addClause(clause, 'other');
    } else {
      this.#add([loop.measure], inside('other', loop));
      addClause(loop.body, 'body');
      addClause(loop.finally, 'finally');
    }
    return true;
  }
}

function alwaysExits(form: Form | undefined, depth = 0): boolean {
  const args = depth < 50 ? itemsOf(form).slice(1) : [];
  const exits = (arg: Form): boolean => alwaysExits(arg, depth + 1);
  if (headOf(form) === 'IF') return args.length === 3 && args.slice(1).every(exits);
  return headOf(form) === 'PROGN' ? args.some(exits) : ['RETURN', 'LOOP-FINISH'].includes(headOf(form) ?? '');
}

const lastOfClause = (clause: Form): Form | undefined => itemsOf(clause).slice(1).at(-1);

function withBound(position: Position, variables: readonly (Form | undefined)[]): Position {
  if (!position.within) return position;
  return { ...position, bound: [...position.bound, ...variables.filter((form) => form?.kind === 'symbol')] };
}
