// Pointers. An object whose address is taken gets a number, and a pointer holds such a number, or 0.
// No pointer can leave its function, so the memory map has finitely many addresses, all known here. Each
// of its cells stays the variable that it was, and an access through a pointer is a choice among them.
import type { Span } from 'acl2-cert/plugin';
import { isReference, type Variable } from '../kernel/program.js';
import { choose, equal, integer, type Term } from '../logic/term.js';
import { quote, unsupported } from '../kernel/problems.js';
import { pointerTo, type IntegerType, type ObjectType } from '../kernel/types.js';
import { fieldOf, typeOf, variablesOf, type Scope, type Storage } from './scope.js';

/** The objects that a pointer may point to. At most one `when` holds. */
export interface Choice {
  readonly kind: 'choice';
  readonly type: ObjectType;
  readonly options: readonly { readonly when: Term; readonly storage: Storage }[];
}

export function fieldOfChoice({ options }: Choice, name: string, at: Span): Choice {
  const fields = options.map(({ when, storage }) => ({ when, storage: fieldOf(storage, name, at) }));
  const type = typeOf(fields[0]!.storage);
  if (type.kind === 'array') unsupported(at, 'reaching an array through a pointer to a struct');
  return { kind: 'choice', type, options: fields };
}

/** One term for each variable of the chosen object. */
export function chosenValues({ options }: Choice, valueOf: (variable: Variable) => Term): Term[] {
  const values = options.map(({ storage }) => variablesOf(storage).map(valueOf));
  return values.reduceRight((rest, terms, index) =>
    terms.map((term, at) => choose(options[index]!.when, term, rest[at]!)),
  );
}

/** The addresses of one function. */
export class Memory {
  /** How many loops surround the code being lowered. */
  loops = 0;
  readonly #objects: Storage[] = [];
  readonly #lasting = new Set<Variable>();

  constructor(private readonly outermost?: Scope) {}

  declare(storage: Storage, scope: Scope): void {
    if (scope === this.outermost) for (const variable of variablesOf(storage)) this.#lasting.add(variable);
  }

  addressOf(storage: Storage, at: Span): { type: IntegerType; term: Term } {
    const [type, variables] = [typeOf(storage), variablesOf(storage)];
    if (!this.outermost) unsupported(at, 'addresses outside a function');
    if (type.kind === 'array' || variables.some(isReference)) unsupported(at, 'the address of an array');
    if (variables.some(({ readOnly }) => readOnly))
      unsupported(at, 'keeping the address of a `const` object');
    // Such an object lives as long as any pointer can, so no pointer dangles.
    if (
      !variables.every(
        (variable) => ['global', 'parameter'].includes(variable.storage) || this.#lasting.has(variable),
      )
    ) {
      unsupported(
        at,
        'keeping the address of an object of an inner block',
        "Declare it in the function's outermost block.",
      );
    }
    if (!this.#objects.includes(storage)) {
      // An access earlier in the loop has not counted this object among its choices.
      if (this.loops > 0)
        unsupported(
          at,
          'taking an address for the first time inside a loop',
          `Put ${quote(at)} in a pointer before the loop.`,
        );
      this.#objects.push(storage);
    }
    return { type: pointerTo(type), term: integer(this.#objects.indexOf(storage) + 1) };
  }

  targetsOf(pointer: Term, type: ObjectType, at: Span): Choice {
    const options = this.#objects.flatMap((storage, index) =>
      typeOf(storage) === type ? [{ when: equal(pointer, integer(index + 1)), storage }] : [],
    );
    if (options.length === 0)
      unsupported(at, 'following a pointer before the address of any such object is taken');
    return { kind: 'choice', type, options };
  }
}
