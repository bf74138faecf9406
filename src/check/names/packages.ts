import { headOf, isNil, itemsOf, type Form, type SymbolForm } from '../../lisp/form.js';
import { acl2Exports, commonLispSymbols } from './built-ins.js';

/** A `defpkg` or `defconst` of a portcullis. */
export interface Declaration {
  readonly type: 'DEFPKG' | 'DEFCONST';
  readonly name: string;
  /** The package in which a constant's name was written. */
  readonly namePackage: string;
  readonly value: Form;
  /** The package in which `value` is read. */
  readonly readIn: string;
}

/** How far a symbol's imports can be followed. If not `certain`, that package's own imports are unknown. */
export interface Home {
  readonly package: string;
  readonly certain: boolean;
}

/** The symbols of one name in a list. If not `complete`, there may be more. */
interface Members {
  readonly homes: readonly Home[];
  readonly complete: boolean;
}

const NONE: Members = { homes: [], complete: true };
const UNKNOWN: Members = { homes: [], complete: false };
const MAX_DEPTH = 400;

const UNIONS = /^(APPEND|BINARY-APPEND|REVAPPEND|UNION(-EQ|-EQ-EXEC|-EQUAL|\$))$/;
const DIFFERENCES = /^SET-DIFFERENCE(-EQ|-EQ-EXEC|-EQUAL|\$)$/;
const REMOVALS = /^REMOVE(-EQ|-EQUAL)?$/;
const FIRST_REMOVALS = /^REMOVE1(-EQ|-EQUAL)?$/;
const REORDERINGS = /^(REMOVE-DUPLICATES(-EQ|-EQUAL)?|REVERSE|SORT-SYMBOL-LISTP)$/;

export function sameHome(first: Home, second: Home): boolean | undefined {
  if (first.package === second.package) return true;
  return first.certain && second.certain ? false : undefined;
}

function union(parts: readonly Members[]): Members {
  const homes = new Map(parts.flatMap((part) => part.homes).map((home) => [home.package, home]));
  return { homes: [...homes.values()], complete: parts.every((part) => part.complete) };
}

function difference(from: Members, removed: Members): Members {
  const left = from.homes.filter((home) => !removed.homes.some((other) => sameHome(home, other)));
  const sure = left.filter(
    (home) => removed.complete && removed.homes.every((other) => sameHome(home, other) === false),
  );
  return { homes: sure, complete: from.complete && sure.length === left.length };
}

/**
 * Follows imports without a prover. An import list is evaluated for one name at a time, so a list that is
 * only partly understood still answers for the names in the part that is.
 */
export class Packages {
  readonly #answers = new Map<Declaration, Map<string, Members>>();
  #depth = 0;

  constructor(private readonly declarationsOf: (name: string) => readonly Declaration[]) {}

  home(name: string, written: string): Home {
    if (written === 'KEYWORD' || written === 'COMMON-LISP') return { package: written, certain: true };
    if (written === 'ACL2') {
      return { package: commonLispSymbols().has(name) ? 'COMMON-LISP' : 'ACL2', certain: true };
    }
    const { homes, complete } = this.#imports(written, name);
    return homes[0] ?? { package: written, certain: complete };
  }

  #imports(packageName: string, name: string): Members {
    if (packageName === 'ACL2-USER') {
      return union([this.#among(acl2Exports(), name), this.#among(commonLispSymbols(), name)]);
    }
    // Books that meet in one session must agree on a package, so any of its definitions will do.
    const declaration = this.declarationsOf(packageName).find(({ type }) => type === 'DEFPKG');
    return declaration ? this.#declared(declaration, name) : UNKNOWN;
  }

  #among(names: ReadonlySet<string>, name: string): Members {
    return names.has(name) ? { homes: [this.home(name, 'ACL2')], complete: true } : NONE;
  }

  #declared(declaration: Declaration, name: string): Members {
    const answers = this.#answers.get(declaration) ?? new Map<string, Members>();
    this.#answers.set(declaration, answers);
    if (!answers.has(name)) {
      // Stands while the value is worked out, in case it refers to itself.
      answers.set(name, UNKNOWN);
      answers.set(name, this.#list(declaration.value, declaration.readIn, name));
    }
    return answers.get(name)!;
  }

  #list(term: Form | undefined, readIn: string, name: string): Members {
    if (!term || this.#depth >= MAX_DEPTH) return UNKNOWN;
    if (isNil(term)) return NONE;
    this.#depth++;
    try {
      return term.kind === 'symbol' ? this.#constant(term, readIn, name) : this.#call(term, readIn, name);
    } finally {
      this.#depth--;
    }
  }

  #constant(constant: SymbolForm, readIn: string, name: string): Members {
    if (constant.name === '*ACL2-EXPORTS*') return this.#among(acl2Exports(), name);
    if (constant.name === '*COMMON-LISP-SYMBOLS-FROM-MAIN-LISP-PACKAGE*') {
      return this.#among(commonLispSymbols(), name);
    }
    const home = this.home(constant.name, constant.package ?? readIn);
    const declaration = this.declarationsOf(constant.name).find(
      (other) => other.type === 'DEFCONST' && sameHome(home, this.home(other.name, other.namePackage)),
    );
    return declaration ? this.#declared(declaration, name) : UNKNOWN;
  }

  #call(term: Form, readIn: string, name: string): Members {
    const head = headOf(term) ?? '';
    const args = itemsOf(term).slice(1);
    if (args.some((arg) => arg.kind === 'conditional')) return UNKNOWN;
    const [first, second] = args;
    const list = (arg: Form | undefined): Members => this.#list(arg, readIn, name);
    const element = (arg: Form | undefined): Members =>
      headOf(arg) === 'QUOTE' ? this.#datum(itemsOf(arg)[1], readIn, name) : UNKNOWN;

    if (head === 'QUOTE' || head === 'QUASIQUOTE') {
      if (isNil(first)) return NONE;
      if (first?.kind !== 'list' || first.tail || first.prefix) return UNKNOWN;
      const item = (form: Form): Members =>
        headOf(form) === 'UNQUOTE-SPLICING' ? list(itemsOf(form)[1]) : this.#datum(form, readIn, name);
      return union(first.items.map(item));
    }
    if (UNIONS.test(head)) return union(args.map(list));
    if (REORDERINGS.test(head)) return list(first);
    if (DIFFERENCES.test(head)) return difference(list(first), list(second));
    if (REMOVALS.test(head)) return difference(list(second), element(first));
    if (FIRST_REMOVALS.test(head)) {
      // Whether a second copy remains is more than this keeps track of.
      const [removed, from] = [element(first), list(second)];
      return from.homes.length === 0 || (removed.complete && removed.homes.length === 0) ? from : UNKNOWN;
    }
    if (head === 'LIST') return union(args.map(element));
    if (['CONS', 'LIST*', 'ADD-TO-SET-EQ'].includes(head))
      return union([...args.slice(0, -1).map(element), list(args.at(-1))]);
    if (head === 'PKG-IMPORTS' && first?.kind === 'string') {
      return first.value === 'ACL2'
        ? this.#among(commonLispSymbols(), name)
        : this.#imports(first.value, name);
    }
    return UNKNOWN;
  }

  #datum(form: Form | undefined, readIn: string, name: string): Members {
    if (form?.kind === 'conditional') {
      return form.form.kind === 'symbol' && form.form.name !== name ? NONE : UNKNOWN;
    }
    if (form?.kind !== 'symbol') return UNKNOWN;
    return form.name === name ? { homes: [this.home(name, form.package ?? readIn)], complete: true } : NONE;
  }
}
