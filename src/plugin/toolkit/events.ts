import { headOf, itemsOf, keywordValue, type Form, type ListForm } from '../../lisp/form.js';
import type { DefinedName, EventType } from '../api/events.js';
import { separateKeywords, symbolName } from './forms.js';

/** For an event type's `defines`: the name, if the form is a symbol. */
export function definedName(name: Form | undefined, kind: string): DefinedName[] {
  return name?.kind === 'symbol' ? [{ name, kind }] : [];
}

/** The arguments of `define` or `defines`, on each side of `///`. */
export function splitAtSlashes(items: readonly Form[]): [before: readonly Form[], after: readonly Form[]] {
  const slashes = items.findIndex((item) => symbolName(item) === '///');
  return slashes < 0 ? [items, []] : [items.slice(0, slashes), items.slice(slashes + 1)];
}

type Container = Required<Pick<EventType, 'contains'>> & Pick<EventType, 'scope'>;

const from = (start: number) => (form: ListForm) => form.items.slice(start);
const last = (form: ListForm): Form[] => form.items.slice(1).slice(-1);
const withoutOptions = (items: readonly Form[]): Form[] =>
  separateKeywords(items).rest.filter(({ kind }) => kind !== 'string' && kind !== 'symbol');
const section = (form: ListForm): Form[] => withoutOptions(form.items.slice(2));

/** The events of ACL2 and of its `std` and `xdoc` libraries that always run the events inside them. */
export const CONTAINER_EVENTS: ReadonlyMap<string, Container> = new Map<string, Container>([
  ['LOCAL', { contains: from(1), scope: 'local' }],
  ['PROGN', { contains: from(1) }],
  ['MUTUAL-RECURSION', { contains: from(1) }],
  ['SKIP-PROOFS', { contains: from(1) }],
  ['WITH-OUTPUT', { contains: last }],
  ['WITH-PROVER-STEP-LIMIT', { contains: last }],
  ['WITH-PROVER-TIME-LIMIT', { contains: last }],
  ['WITH-GUARD-CHECKING-EVENT', { contains: last }],
  ['ENCAPSULATE', { contains: from(2), scope: 'encapsulate' }],
  ['PARTIAL-ENCAPSULATE', { contains: from(3), scope: 'encapsulate' }],
  ['DEFSECTION', { contains: section, scope: 'encapsulate' }],
  ['DEFSECTION-PROGN', { contains: section }],
  [
    'DEFINE',
    {
      contains: ({ items }) => [
        ...itemsOf(keywordValue(items, 'PREPWORK')),
        ...withoutOptions(splitAtSlashes(items)[1]),
      ],
      scope: 'encapsulate',
    },
  ],
]);

/** The events directly inside a container. None for any other form. */
function innerEvents(form: Form): readonly Form[] {
  return CONTAINER_EVENTS.get(headOf(form) ?? '')?.contains(form as ListForm) ?? [];
}

/** The events among some forms and inside them, in order. A container comes before what it holds. */
export function eventsIn(forms: readonly Form[]): Form[] {
  const [events, pending]: [Form[], Form[]] = [[], forms.toReversed()];
  for (let event = pending.pop(); event; event = pending.pop()) {
    events.push(event);
    for (const inner of innerEvents(event).toReversed()) pending.push(inner);
  }
  return events;
}

/** The events that ACL2 has admitted when it reaches `target`. Only the containers around it are opened. */
export function eventsBefore(forms: readonly Form[], target: Form): Form[] {
  const holds = (form: Form): boolean => form.start <= target.start && target.end <= form.end;
  const earlier = forms.filter((form) => form.end <= target.start);
  const holder = forms.find(holds);
  if (!holder || holder === target) return earlier;
  const inner = innerEvents(holder);
  // An unknown macro may wrap the target, and its other arguments need not be events.
  const wrapped = holder.kind === 'conditional' ? [holder.form] : itemsOf(holder).filter(holds);
  return [...earlier, ...eventsBefore(inner.some(holds) ? inner : wrapped, target)];
}
