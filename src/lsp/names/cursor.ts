import { headOf, itemsOf, type Form, type SymbolForm } from '../../lisp/form.js';
import { leadingSymbol, symbolOf } from './derived.js';

/** The forms around an offset, outermost first. A cursor just after an atom counts as on it. */
export function pathTo(forms: readonly Form[], offset: number): Form[] {
  const path: Form[] = [];
  for (let among = forms; ;) {
    const isAtom = (form: Form): boolean => form.kind !== 'list' && form.kind !== 'conditional';
    const found =
      among.find((form) => isAtom(form) && form.start <= offset && offset <= form.end) ??
      among.find(({ start, end }) => start <= offset && offset < end);
    if (!found) return path;
    path.push(found);
    if (found.kind === 'conditional') among = [found.form];
    else if (found.kind === 'list')
      among = [...found.items.slice(found.prefix ? 1 : 0), ...(found.tail ? [found.tail] : [])];
    else return path;
  }
}

const WITH_FORMALS =
  /^(DEFUN|DEFUND|DEFN|DEFND|DEFINE|DEFINE-SK|DEFMACRO|DEFABBREV|DEFINLINED?|DEFUN\$|DEFUND?-(NX|SK|INLINE|NOTINLINE))$/;
/** Binders of `b*` whose arguments are tests or effects. */
const CONTROL_BINDERS = /^(WHEN|UNLESS|IF|RUN-WHEN|RUN-UNLESS|RUN-IF)$/;

function patternVariables(pattern: Form | undefined): SymbolForm[] {
  if (pattern?.kind !== 'list') return [symbolOf(pattern) ?? []].flat();
  return CONTROL_BINDERS.test(headOf(pattern) ?? '') ? [] : pattern.items.slice(1).flatMap(patternVariables);
}

/** The variables that a form binds for the code at an offset, later ones last. */
function boundBy(form: Form, offset: number): SymbolForm[] {
  const head = headOf(form) ?? '';
  const [, first, second] = itemsOf(form);
  const formals = (list: Form | undefined): SymbolForm[] =>
    list && list.start <= offset
      ? itemsOf(list)
          .flatMap((formal) => leadingSymbol(formal) ?? [])
          .filter(({ name }) => !name.startsWith('&'))
      : [];
  const isOn = (part: Form | undefined): boolean =>
    part !== undefined && part.start <= offset && offset <= part.end;
  if (WITH_FORMALS.test(head)) return formals(second);
  if (/^(LAMBDA\$?|FORALL|EXISTS)$/.test(head)) return symbolOf(first) ? [symbolOf(first)!] : formals(first);
  if (head === 'MV-LET') return isOn(second) ? [] : formals(first);
  if (!/^(LET\*?|B\*|ER-LET\*)$/.test(head)) return [];
  return itemsOf(first).flatMap((binding) => {
    const [pattern] = itemsOf(binding);
    return isOn(pattern) || (head === 'LET' ? first! : binding).end <= offset
      ? patternVariables(pattern)
      : [];
  });
}

/** The variables in scope at the end of a path, innermost first. */
export function variablesAt(path: readonly Form[], offset: number): SymbolForm[] {
  return path.flatMap((form) => boundBy(form, offset)).reverse();
}

/** Where the symbol at the end of a path is bound, if it is used as a variable there. */
export function binderOf(path: readonly Form[]): SymbolForm | undefined {
  const symbol = symbolOf(path.at(-1));
  if (!symbol) return undefined;
  const variables = variablesAt(path, symbol.start);
  if (variables.includes(symbol)) return symbol;
  const isData = path.findLast((form) => /^(QUOTE|QUASIQUOTE|UNQUOTE(-SPLICING)?)$/.test(headOf(form) ?? ''));
  if (itemsOf(path.at(-2))[0] === symbol || headOf(isData)?.startsWith('Q')) return undefined;
  return variables.find(({ name, package: written }) => name === symbol.name && written === symbol.package);
}
