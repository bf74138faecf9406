import { findForms, findLists, textOf, type CheckedBook, type Form, type Problem } from 'acl2-cert/plugin';
import { HEADER } from '../header.js';

/** Warns once if an event runs translated Java with M5's own `run` or `step`, which are not Java's. */
export function checkRunsOnM5(book: CheckedBook): Problem[] {
  const isTranslated = (form: Form): boolean =>
    form.kind === 'symbol' &&
    /^\*.+\*$/.test(form.name) &&
    book
      .scopeAt()
      .lookup(form, 'constant')
      .some(
        (definition) => /-class$/.test(definition.book) && definition.event.source.bytes.includes(HEADER),
      );
  const [call] = findLists(book.events, 'RUN', 'STEP');
  const [constant] = call ? findForms(book.events, isTranslated) : [];
  if (!call || !constant) return [];
  return [
    {
      code: 'runs-on-m5',
      severity: 'warning',
      message: `this runs M5, so what it shows of ${textOf(constant)} need not be true of Java`,
      help: 'M5 throws no exception and initializes no class. For the Java machine, use jvm-run, jvm-step and jvm-start.',
      at: call,
    },
  ];
}
