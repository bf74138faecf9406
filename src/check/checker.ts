import { headOf, type ListForm } from '../lisp/form.js';
import type { CheckedBook } from '../plugin/api/checks.js';
import { attempt, ownProblem } from '../plugin/hooks.js';
import { toDiagnostic, type Diagnostic } from '../report/diagnostic.js';
import { ACL2_EVENTS } from './acl2-events.js';
import type { CheckHost } from './host.js';
import { ancestorsOf, outlineOf, register } from './outline.js';

/** Runs the plugins' static checks. */
export class Checker {
  constructor(private readonly host: CheckHost) {}

  async check(path: string): Promise<Diagnostic[]> {
    const text = this.host.subject(path)?.text;
    if (!text) return [];
    const { source, forms, name, params } = text;
    const outline = outlineOf(forms, register([ACL2_EVENTS, ...this.host.plugins]));
    const found: Diagnostic[] = [...outline.failures];
    for (const { misshapen, registration } of outline.events) {
      if (!misshapen || !registration || registration.owner === ACL2_EVENTS) continue;
      found.push(toDiagnostic(ownProblem(registration.owner, misshapen, source.path)));
    }
    const book: CheckedBook = {
      ...{ path, name, params, source, forms, package: outline.package },
      mentions: (word) => text.mentions(word),
      events: outline.events.filter((event) => !event.isContainer).map((event) => event.form),
      eventsNamed: (...heads) =>
        outline.events
          .map(({ form }) => form as ListForm)
          .filter((form) => heads.includes(headOf(form) ?? '')),
      containersOf: (form) =>
        ancestorsOf(outline.events.find((event) => event.form === form))
          .map((event) => event.form as ListForm)
          .reverse(),
    };
    for (const loaded of this.host.plugins) {
      for (const check of loaded.plugin.checks ?? []) {
        if (check.mentions?.some((word) => text.mentions(word)) === false) continue;
        await attempt(loaded, `check ${check.name}`, source.path, found, (report) =>
          check.run({ book, acl2Version: this.host.acl2Version, report }),
        );
      }
    }
    return found;
  }

  /** Keeps results for the next run. */
  save(): void {}
}
