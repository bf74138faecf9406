import { headOf, itemsOf, lisp, type Datum, type Form } from 'acl2-cert/plugin';

/** Forms that hold a row of events, by the position at which it starts. */
const ROWS: Readonly<Record<string, number>> = {
  PROGN: 1,
  ENCAPSULATE: 2,
  'PARTIAL-ENCAPSULATE': 3,
  DEFSECTION: 2,
  'DEFSECTION-PROGN': 2,
};

/** The events that ACL2 had admitted when it reached `target`. */
function eventsBefore(forms: readonly Form[], target: Form): Form[] {
  const earlier = forms.filter((form) => form.end <= target.start);
  const holder = forms.find((form) => form.start <= target.start && target.end <= form.end);
  if (!holder || holder === target) return earlier;
  const items = holder.kind === 'conditional' ? [holder.form] : itemsOf(holder);
  const start = ROWS[headOf(holder) ?? ''];
  // Lists that follow a keyword are options, as in :parents (lists).
  const row = items.filter((item, index) => {
    const before = items[index - 1];
    const isOption = before?.kind === 'symbol' && before.package === 'KEYWORD';
    const isEvent = start !== undefined && index >= start && item.kind === 'list' && !isOption;
    return isEvent || (item.start <= target.start && target.end <= item.end);
  });
  return [...earlier, ...eventsBefore(row, target)];
}

/** Rebuilds the world in which `target` failed, without proving again what has just been proved. */
export function replay(forms: readonly Form[], target: Form): Datum[] {
  return [
    lisp`(acl2::set-ld-skip-proofsp acl2::t acl2::state)`,
    ...eventsBefore(forms, target),
    lisp`(acl2::set-ld-skip-proofsp acl2::nil acl2::state)`,
  ];
}
