import { briefText, headOf, itemsOf, nearest, type Form, type SymbolForm } from 'acl2-cert/plugin';
import { isName, labelled, flattenDots } from './declaration.js';
import type { Environment } from './environment.js';
import { COMBINATOR_ARITIES, COMBINATORS, CONSTRUCTOR_ARITIES, type Combinator } from './library.js';
import { checkEnum, checkRange } from './ranges.js';

/** Deeper expressions are left to ACL2. */
const MAX_DEPTH = 200;
const OUTERMOST: readonly Combinator[] = ['listof', 'alistof', 'map', 'record'];
const LIBRARY_PACKAGES = ['ACL2', 'COMMON-LISP', 'DEFDATA', 'ACL2S'];

/** Built-in types that hold `nil`, or the one string that maps reserve. */
export const BAD_MAP_KEYS = ['STRING', 'SYMBOL', 'BOOLEAN', 'ATOM', 'ALL', 'TRUE-LIST'];

/** Checks the type expressions of one event. */
export class ExpressionChecker {
  constructor(
    private readonly environment: Environment,
    /** The types being declared. */
    private readonly declared: readonly SymbolForm[],
  ) {}

  check(expression: Form, labels: readonly SymbolForm[] = [], depth = 0): void {
    if (isName(expression)) return this.environment.requireType(expression, [...this.declared, ...labels]);
    if (expression.kind !== 'list' || expression.prefix || depth > MAX_DEPTH) return;
    const { items, tail } = flattenDots(expression);
    const [head, ...args] = items;
    if (tail) return this.check(tail, labels, depth + 1);
    if (!isName(head) || head.name === 'QUOTE') return;

    const { book, scope } = this.environment;
    const home = book.packageOf(head);
    const isFromLibrary = home === undefined || LIBRARY_PACKAGES.includes(home);
    const combinator = isFromLibrary ? COMBINATORS.get(head.name) : undefined;
    const arity = combinator
      ? COMBINATOR_ARITIES[combinator]
      : isFromLibrary
        ? CONSTRUCTOR_ARITIES.get(head.name)
        : undefined;
    if (arity !== undefined && args.length !== arity) return this.#reportArity(expression, head, arity, args);
    if (combinator) return this.#combination(combinator, expression, args, labels, depth);

    const isConstructor = arity !== undefined || scope.lookup(head, 'constructor').length > 0;
    if (!isConstructor && head.name !== 'LIST' && head.name !== 'LIST*') {
      const isMacro = book.builtIn(head.name) === 'macro' || scope.lookup(head, 'macro').length > 0;
      return isMacro ? undefined : this.#unknownConstructor(head, args);
    }
    const inner = [...labels, ...this.#labels(args)];
    for (const arg of args) this.check(arg, inner, depth + 1);
  }

  #reportArity(expression: Form, head: SymbolForm, arity: number, args: readonly Form[]): void {
    const written = args.map((arg) => briefText(arg)).join(' ');
    const rewrites: Record<string, string> = {
      CONS: `(list* ${written})`,
      LISTOF: `(listof (oneof ${written}))`,
      ENUM: `(enum '(${written}))`,
    };
    const rewrite = args.length > arity && rewrites[head.name];
    const message = `${briefText(head)} takes ${arity} argument${arity === 1 ? '' : 's'}, but has ${args.length}`;
    this.environment.error(
      'arity',
      expression,
      message,
      rewrite ? `Write ${rewrite}.` : `Give it exactly ${arity}.`,
    );
  }

  #combination(
    combinator: Combinator,
    expression: Form,
    args: readonly Form[],
    labels: readonly SymbolForm[],
    depth: number,
  ): void {
    const { environment } = this;
    if (depth > 0 && OUTERMOST.includes(combinator)) {
      const message = `${combinator} can only be the whole of a type's definition`;
      const help = `Give it a name first, (defdata my-${combinator} ${briefText(expression)}), and use that here.`;
      return environment.error('nested', expression, message, help);
    }
    if (combinator === 'range') return checkRange(args[0]!, args[1]!, environment);
    if (combinator === 'enum') return checkEnum(args[0]!, environment);
    if (combinator === 'record') return this.#record(args);
    if (
      combinator === 'oneof' &&
      args.every((arg) => arg === args[0] || environment.sameForm(arg, args[0]!))
    ) {
      const help = args[0]
        ? `Write just ${briefText(args[0])}, or add an alternative.`
        : 'List the alternatives.';
      return environment.error(
        'degenerate-union',
        expression,
        'a union needs two different alternatives',
        help,
      );
    }
    for (const arg of args) {
      if ((combinator === 'alistof' || combinator === 'map') && !isName(arg) && arg.kind !== 'opaque') {
        const help = `Give it a name first, (defdata my-part ${briefText(arg)}), and use that here.`;
        environment.error(
          'compound-argument',
          arg,
          `the arguments of ${combinator} must be names of types`,
          help,
        );
      } else this.check(arg, labels, depth + 1);
    }
    const [key, value] = args;
    if (
      combinator === 'map' &&
      isName(key) &&
      BAD_MAP_KEYS.includes(key.name) &&
      environment.isBuiltIn(key)
    ) {
      const help = `Use (alistof ${briefText(key)} ${briefText(value)}), or keys such as keyword or integer.`;
      environment.error('map-key', key, `${briefText(key)} cannot be the key type of a map`, help);
    }
  }

  #record(fields: readonly Form[]): void {
    const labels = this.#labels(fields);
    for (const field of fields) {
      const type = labelled(field)?.[1];
      if (type) this.environment.requireType(type, [...this.declared, ...labels]);
      else if (field.kind !== 'opaque') this.#reportField(field);
    }
  }

  #reportField(field: Form): void {
    const [label, second] = itemsOf(field);
    const type = (field.kind === 'list' && field.tail) || second;
    const name = briefText(label ?? field);
    const help =
      !type || isName(type)
        ? `Write (${name} . ${briefText(type, 'type')}), with the dot.`
        : `Give the type a name first, (defdata my-${name} ${briefText(type)}), and write (${name} . my-${name}).`;
    this.environment.error('bad-field', field, "a record's field must read (name . type-name)", help);
  }

  /** The labels among a constructor's arguments, after reporting those that cannot be used. */
  #labels(args: readonly Form[]): SymbolForm[] {
    const { environment } = this;
    const labels = args.flatMap((arg) => labelled(arg)?.[0] ?? []);
    labels.forEach((label, index) => {
      const name = briefText(label);
      if (labels.slice(0, index).some((earlier) => environment.book.sameSymbol(earlier, label))) {
        environment.error('repeated-field', label, `there is already a field ${name}`, 'Rename one of them.');
      } else if (environment.isType(label)) {
        const help = `Choose another name, such as ${label.name.toLowerCase()}-value.`;
        environment.error('field-is-type', label, `a field cannot be called ${name}, since a type is`, help);
      }
    });
    return labels;
  }

  #unknownConstructor(head: SymbolForm, args: readonly Form[]): void {
    const { environment } = this;
    const name = briefText(head);
    if (args.every((arg) => labelled(arg)) && !COMBINATORS.has(head.name)) {
      const types = args.map((arg) => ` ${briefText(labelled(arg)![1])}`).join('');
      const help = `Define a record first, with (defdata ${name} (record ...)). For a tree, write (list '${name}${types}).`;
      return environment.warn(
        'new-constructor',
        head,
        `defdata fails on a new constructor such as ${name}`,
        help,
      );
    }
    const meant = nearest(head.name, [...COMBINATORS.keys(), ...CONSTRUCTOR_ARITIES.keys(), 'LIST']);
    const help =
      meant === head.name
        ? `This package does not import it. Write acl2::${meant.toLowerCase()}.`
        : meant
          ? `Did you mean ${meant.toLowerCase()}?`
          : 'Build types with oneof, enum, range, cons, list, listof, alistof, map and record.';
    const message = `${name} is not a way to build a type`;
    environment.errorUnless(environment.unexpandedEvent('macro'), {
      code: 'unknown-constructor',
      message,
      help,
      at: head,
    });
  }
}

/** The built-in combinator that an expression starts with. */
export const combinatorOf = (expression: Form): Combinator | undefined =>
  COMBINATORS.get(headOf(expression) ?? '');
