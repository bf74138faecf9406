import {
  headOf,
  itemsOf,
  type CheckedBook,
  type Form,
  type ListForm,
  type Problem,
  type Scope,
  type SymbolForm,
} from 'acl2-cert/plugin';
import { parseLoop, wordOf, type Clause, type Loop } from './syntax.js';

/** Where a subterm stands. */
export interface Position {
  /** The innermost loop around it, and the part of that loop. */
  readonly within?: { readonly loop: Loop; readonly part: 'body' | 'finally' | 'other' };
  /** The loop that evaluates it again and again, through `apply$`. */
  readonly iteratedBy?: Loop;
  /** Set once it is an operand, where a DO loop's control forms cannot go. */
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
/** Understood here, though ACL2 has neither a function nor a macro for them. */
const SPECIAL_FORMS = new Set([...CONTROLS, 'QUOTE', 'LET', 'FLET', 'LOOP$', 'B*']);

/** Built-in macros that evaluate every argument. Keywords among them are harmless. */
const FUNCTION_LIKE =
  /^([-+*/>]|[<>]=|1[-+]|C[AD]{2,4}R|FIRST|SECOND|THIRD|FOURTH|FIFTH|REST|LIST\*?|APPEND|MV|PROG2\$|PROGN\$|AND|OR|CW|MBE|MBT|ASSERT\$|INT=|CONCATENATE|LOG(AND|IOR|XOR)|(MEMBER|ASSOC|REMOVE|SUBSETP|POSITION|NO-DUPLICATESP|ADD-TO-SET|PUT-ASSOC)(-EQ)?|(UNION|INTERSECTION|SET-DIFFERENCE)(\$|-EQ))$/;
/** With one argument, these expand to it. */
const VARIADIC = /^(AND|OR|APPEND|LIST\*|PROGN\$)$/;

/** Walks a term through the macros that it knows, and no others. Functions `beingDefined` are not in scope yet. */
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

  /** Whether the form is understood. */
  #visit(form: ListForm, position: Position): boolean {
    const [head, ...args] = form.items;
    if (!head || form.prefix === "'") return true;
    if (form.prefix === '`') return this.#template(form, position);
    if (form.tail || args.some(({ kind }) => kind === 'conditional')) return false;
    const operand = { ...position, operandOf: form };
    if (headOf(head) === 'LAMBDA') {
      const [, formals, ...body] = itemsOf(head);
      return this.#add(args, operand) && this.#add(body, binding(position, itemsOf(formals)));
    }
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
    if (args.length === 1 && VARIADIC.test(name)) return this.#add(args, position);
    switch (name) {
      case 'QUOTE':
        return true;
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
      case 'IF':
        return this.#add([first], operand) && this.#add(rest, position);
      case 'AND':
      case 'OR':
        return this.#add(args.slice(0, -1), operand) && this.#add(args.slice(-1), position);
      case 'COND':
        for (const [test, ...results] of args.map(itemsOf)) {
          this.#add([test], results.length > 0 ? operand : position);
          this.#add(results, position);
        }
        return true;
      case 'CASE':
      case 'CASE-MATCH':
        return this.#add([first], operand) && this.#add(rest.map(lastOfClause), position);
      case 'LET':
      case 'LET*': {
        const pairs = itemsOf(first).map(itemsOf);
        // (let ((x x)) ...) rebinds nothing.
        const variables = pairs.filter(([variable, value]) => wordOf(variable) !== wordOf(value));
        this.#add(
          pairs.map(([, value]) => value),
          operand,
        );
        return this.#add(
          rest,
          binding(
            position,
            variables.map(([variable]) => variable),
          ),
        );
      }
      case 'MV-LET':
        return this.#add([rest[0]], operand) && this.#add(rest.slice(1), binding(position, itemsOf(first)));
      case 'FLET':
        this.#add(itemsOf(first).map(lastOfClause), operand);
        // A second flet would have to be merged with the first to tell which names are local.
        return (
          !position.flet &&
          this.#add(rest, itemsOf(first).length > 0 ? { ...position, flet: form } : position)
        );
      case 'THE':
        return this.#add(rest, operand);
      case 'B*':
        return this.#bStar(form, position);
      default:
        return (
          (this.book.builtIn(name) === 'function' || FUNCTION_LIKE.test(name)) && this.#add(args, operand)
        );
    }
  }

  /** Anyone can add binders to `b*`, so only the common ones are followed. */
  #bStar(form: ListForm, position: Position): boolean {
    const binders = itemsOf(form.items[1]).map(itemsOf);
    const isPlain = ([pattern]: readonly Form[]): boolean =>
      pattern?.kind === 'symbol'
        ? !/^(&$|\?!)/.test(pattern.name)
        : ['MV', 'WHEN', 'UNLESS', 'IF', 'CONS', 'LIST'].includes(headOf(pattern) ?? '');
    if (!binders.every(isPlain)) return false;
    const operand = { ...position, operandOf: form };
    for (const [pattern, ...terms] of binders) {
      const isExit = ['WHEN', 'UNLESS', 'IF'].includes(headOf(pattern) ?? '');
      if (isExit) this.#add(itemsOf(pattern).slice(1), operand);
      this.#add(terms, isExit ? position : operand);
    }
    return this.#add(form.items.slice(2), position);
  }

  /** Of a backquote, only what its commas evaluate is a term. */
  #template(form: ListForm, position: Position): boolean {
    const parts = form.items.slice(1);
    for (const part of parts) {
      if (part.kind !== 'list' || part.prefix === '`') continue;
      if (part.prefix?.startsWith(',')) this.#add(part.items.slice(1), { ...position, operandOf: form });
      else for (const inner of [...part.items, ...(part.tail ? [part.tail] : [])]) parts.push(inner);
    }
    return true;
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

function binding(position: Position, variables: readonly (Form | undefined)[]): Position {
  if (!position.within) return position;
  return { ...position, bound: [...position.bound, ...variables.filter((form) => form?.kind === 'symbol')] };
}
