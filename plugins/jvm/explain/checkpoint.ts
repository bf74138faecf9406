import { firstFormIn, flatText, headOf, itemsOf, lisp, print } from 'acl2-cert/plugin';
import type { Checkpoint, Datum, Form } from 'acl2-cert/plugin';

/** The user's variables, by slot. `undefined` is a slot without a name. */
export interface Names {
  readonly locals: readonly (string | undefined)[];
  /** From the top down. */
  readonly stack: readonly (string | undefined)[];
}

const THREAD = '(ASSOC-EQUAL TH (THREAD-TABLE S))';
const FRAME = `(TOP (CADR ${THREAD}))`;

/** Hypotheses that only say where the machine stands. */
const SETTING = new Set([
  `(PC ${FRAME})`,
  `(PROGRAM ${FRAME})`,
  `(CUR-CLASS ${FRAME})`,
  `(SYNC-FLG ${FRAME})`,
  `(CADDR ${THREAD})`,
  '(CLASS-TABLE S)',
  '(JVM-NEXT-INST TH S)',
  `(INDEX-INTO-PROGRAM (PC ${FRAME}) (PROGRAM ${FRAME}))`,
]);

/** What `jvm-length` and `jvm-elements` open to. */
const ARRAY_PART =
  /^\((CADDDR|CAR \(CDDDDR) \(ASSOC-EQUAL "<array>" \(CDR \(ASSOC-EQUAL "ARRAY" \(CDR \(ASSOC-EQUAL \(CADR (.*)\) (?:HEAP|\(HEAP S\))\)+$/;

/** Anything longer is a class table or a program. */
const LONGEST_CONSTANT = 200;

const flat = (form: Form): string => flatText(form).replaceAll('M5::', '');

/** A checkpoint in terms of the user's variables instead of the machine state. */
export function restate({ formula }: Checkpoint, given: Names): string {
  const goal = firstFormIn(formula);
  if (!goal) return formula;
  // A long or a double takes two slots, and the names would then land on the wrong ones.
  const [, kind, slots] = /'\(INVOKE(\w+) "[^"]*" "[^"]*" (\d+)\)/.exec(flat(goal)) ?? [];
  const fits = Number(slots) + Number(kind !== 'STATIC') === given.stack.length;
  const names = fits ? given : { ...given, stack: [] };
  const rename = (form: Form): Datum => {
    const name = nameOf(form, names);
    if (name) return { kind: 'code', text: name };
    const [, path, reference] = ARRAY_PART.exec(flat(form)) ?? [];
    const array = reference && firstFormIn(reference);
    if (array)
      return path === 'CADDDR'
        ? lisp`(JVM-LENGTH ${rename(array)} HEAP)`
        : lisp`(JVM-ELEMENTS ${rename(array)} HEAP)`;
    if (headOf(form) === 'QUOTE' && flat(form).length > LONGEST_CONSTANT) return lisp`'(...)`;
    return form.kind === 'list' && !form.prefix && !form.tail ? form.items.map(rename) : form;
  };
  const [, premise, conclusion] = itemsOf(goal);
  if (headOf(goal) !== 'IMPLIES' || !premise || !conclusion) return print(rename(goal));
  const hypotheses = (headOf(premise) === 'AND' ? itemsOf(premise).slice(1) : [premise]).filter((each) => {
    const [, left] = itemsOf(each);
    // An equation about RUN is the induction hypothesis, which has been used by now.
    return !(
      headOf(each) === 'EQUAL' &&
      left &&
      (SETTING.has(flat(left)) || /^(JVM-)?RUN$/.test(headOf(left) ?? ''))
    );
  });
  const lines = hypotheses.map((each) => print(lisp`  ${rename(each)}`));
  return [
    ...(lines.length > 0 ? ['given', ...lines] : []),
    'show',
    print(lisp`  ${rename(conclusion)}`),
  ].join('\n');
}

function nameOf(form: Form, names: Names): string | undefined {
  if (flat(form) === '(HEAP S)') return 'HEAP';
  // Undoes a chain of CARs and CDRs, or of TOPs and POPs, which take one slot.
  let [path, inner] = ['', form];
  for (let step = stepOf(inner); step; step = stepOf(inner)) {
    [path, inner] = [path + step, itemsOf(inner)[1]!];
  }
  if (!/^AD*$/.test(path)) return undefined;
  const slots = { [`(LOCALS ${FRAME})`]: names.locals, [`(STACK ${FRAME})`]: names.stack }[flat(inner)];
  return slots?.[path.length - 1];
}

function stepOf(form: Form): string | undefined {
  const head = itemsOf(form).length === 2 ? (headOf(form) ?? '') : '';
  return head === 'TOP' ? 'A' : head === 'POP' ? 'D' : /^C([AD]+)R$/.exec(head)?.[1];
}
