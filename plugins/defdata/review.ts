import { headOf, walk, type Form, type ListForm, type LogContext, type Problem } from 'acl2-cert/plugin';
import { firstForm, vacuousRunsIn } from './cgen.js';
import { brief } from './declaration.js';
import { relatedTypes, RELATION_EVENTS, RELATIONS } from './events.js';

const FAILED_THEOREM = /^ACL2 Error(?: \[Failure\])?\s+in\s+\(\s+DEFTHM\s+([^]*?)\s+\.\.\.\)/gm;
const RELATION_THEOREM = new RegExp(`^(?:.*::)?(.+)(${Object.values(RELATIONS).join('|')})(.+)$`);

/** Finds what went wrong in a book that certified all the same. */
export function review(context: LogContext): Problem[] {
  return [...unprovedRelations(context), ...vacuousTests(context)];
}

function unprovedRelations(context: LogContext): Problem[] {
  const problems = new Map<string, Problem>();
  for (const { 1: theorem = '', index } of context.log.matchAll(FAILED_THEOREM)) {
    const [name, first = '', relation = '', second = ''] =
      RELATION_THEOREM.exec(theorem.replace(/\s+/g, '')) ?? [];
    if (!name) continue;
    const events = eventsRunningAt(index, context, RELATION_EVENTS).filter(
      (event) => !headOf(event)!.endsWith('-STRICT'),
    );
    const names = (event: ListForm): string[] =>
      relatedTypes(event).map((type) => (type.kind === 'symbol' ? type.name : ''));
    const event =
      events.find((one) => names(one).includes(first) && names(one).includes(second)) ?? events[0];
    // Without such an event, the failure was one that the book asked for.
    if (!event) continue;
    const claim =
      `${first}${relation.replaceAll('-', ' ').replace('SUBTYPE', 'A SUBTYPE')}${second}`.toLowerCase();
    problems.set(`${event.start} ${name}`, {
      code: 'unproved-relation',
      severity: 'warning',
      message: `ACL2 did not prove that ${claim}, and went on without it`,
      help: `Correct or remove the claim, or give it :hints. ${brief(event.items[0])}-strict makes this an error.`,
      at: event,
    });
  }
  return [...problems.values()];
}

function vacuousTests(context: LogContext): Problem[] {
  return vacuousRunsIn(context.log).flatMap(({ offset, tried }): Problem[] => {
    const [test] = eventsRunningAt(offset, context, ['TEST?']);
    if (!test) return [];
    const message = `none of the ${tried} examples satisfied the hypotheses, so this tested nothing`;
    const help = 'Check that the hypotheses can hold together, or describe the inputs with a narrower type.';
    return [{ code: 'vacuous-test', severity: 'warning', message, help, at: test }];
  });
}

/** A form's symbols and numbers, which survive being printed again in another package and layout. */
function skeletonOf(root: Form): string {
  const parts: string[] = [];
  walk(root, (form) => {
    if (form.kind === 'symbol' && form.name !== 'NIL') parts.push(form.name);
    if (form.kind === 'number') parts.push(String(form.numerator / form.denominator));
  });
  return parts.join(' ');
}

/** The events with one of these heads inside the form that ACL2 last echoed before an offset of the log. */
function eventsRunningAt(offset: number, { book, log }: LogContext, heads: readonly string[]): ListForm[] {
  const prompt = log.lastIndexOf('>>(', offset);
  const echoed = prompt < 0 ? undefined : firstForm(log.slice(prompt + 2, offset));
  if (!echoed) return [];
  const skeleton = skeletonOf(echoed);
  const found: ListForm[] = [];
  const collect = (form: Form): boolean => {
    if (form.kind === 'list' && heads.includes(headOf(form) ?? '')) found.push(form);
    return !headOf(form)?.startsWith('MUST-FAIL');
  };
  for (const top of book.forms) {
    walk(top, (form) => {
      if (headOf(form) !== headOf(echoed) || skeletonOf(form) !== skeleton) return true;
      walk(form, collect);
      return false;
    });
  }
  return found;
}
