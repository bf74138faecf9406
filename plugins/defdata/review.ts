import { briefText, errorsIn, firstFormIn, headOf, symbolName, walk } from 'acl2-cert/plugin';
import type { Form, ListForm, LogContext, Problem } from 'acl2-cert/plugin';
import { vacuousRunsIn } from './cgen.js';
import { relatedTypes, RELATION_EVENTS, RELATIONS } from './events.js';

const RELATION_THEOREM = new RegExp(`^(?:.*::)?(.+)(${Object.values(RELATIONS).join('|')})(.+)$`);

/** Finds what went wrong in a book that certified all the same. */
export function review(context: LogContext): Problem[] {
  return [...unprovedRelations(context), ...vacuousTests(context)];
}

function unprovedRelations(context: LogContext): Problem[] {
  const problems = new Map<string, Problem>();
  for (const error of errorsIn(context.log)) {
    // ACL2 breaks long lines even inside a name.
    const theorem = /^\(DEFTHM(.*)\.\.\.\)$/.exec(error.context.replaceAll(' ', ''))?.[1] ?? '';
    const [name, first = '', relation = '', second = ''] = RELATION_THEOREM.exec(theorem) ?? [];
    if (!name) continue;
    const events = eventsRunningAt(error.offset, context, RELATION_EVENTS).filter(
      (event) => !headOf(event)!.endsWith('-STRICT'),
    );
    const names = (event: ListForm): string[] => relatedTypes(event).map((type) => symbolName(type) ?? '');
    const event =
      events.find((one) => names(one).includes(first) && names(one).includes(second)) ?? events[0];
    // With no such event, the book expected the failure, as under must-fail.
    if (!event) continue;
    const claim =
      `${first}${relation.replaceAll('-', ' ').replace('SUBTYPE', 'A SUBTYPE')}${second}`.toLowerCase();
    problems.set(`${event.start} ${name}`, {
      code: 'unproved-relation',
      severity: 'warning',
      message: `ACL2 did not prove that ${claim}, and went on without it`,
      help: `Correct or remove the claim, or give it :hints. ${briefText(event.items[0])}-strict makes this an error.`,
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
function atomsOf(root: Form): string {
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
  const echoed = prompt < 0 ? undefined : firstFormIn(log.slice(prompt + 2, offset));
  if (!echoed) return [];
  const atoms = atomsOf(echoed);
  const found: ListForm[] = [];
  const collect = (form: Form): boolean => {
    if (form.kind === 'list' && heads.includes(headOf(form) ?? '')) found.push(form);
    return !headOf(form)?.startsWith('MUST-FAIL');
  };
  for (const top of book.forms) {
    walk(top, (form) => {
      if (headOf(form) !== headOf(echoed) || atomsOf(form) !== atoms) return true;
      walk(form, collect);
      return false;
    });
  }
  return found;
}
