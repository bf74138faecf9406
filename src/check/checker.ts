import { basename, join } from 'node:path';
import { itemsOf, type SymbolForm } from '../lisp/form.js';
import { locate, type Location, type Span } from '../diagnostics/source.js';
import { attempt, ownProblem } from '../plugin/hooks.js';
import { isError, toDiagnostic, type Diagnostic, type Problem } from '../diagnostics/diagnostic.js';
import { digestOfValue } from '../system/digest.js';
import { BUILD_ID } from '../version.js';
import { ACL2_EVENTS } from './names/acl2-events.js';
import { TESTED_VERSION } from './names/built-ins.js';
import type { CheckHost, CheckSubject } from './names/host.js';
import { Inspection } from './inspection.js';
import { fingerprintOf, Library } from './names/library.js';
import { register } from './names/outline.js';
import { ResultStore } from './results.js';
import { applySeverities } from './severity.js';
import { applySilencing } from './silence.js';

const byPosition = (first: Diagnostic, second: Diagnostic): number =>
  (first.line ?? 0) - (second.line ?? 0) || (first.column ?? 0) - (second.column ?? 0);

function doubted(problem: Problem, doubt: Span | Location): Problem {
  const { file, line } = locate(doubt);
  const caveat = `This may be wrong: cert cannot see what ${basename(file)}${line ? `:${line}` : ''} defines.`;
  const severity = problem.severity === 'note' ? 'note' : 'warning';
  return { ...problem, severity, detail: problem.detail ? `${problem.detail}\n${caveat}` : caveat };
}

/** Runs the plugins' static checks. */
export class Checker {
  readonly #library: Library;
  readonly #results: ResultStore;

  constructor(private readonly host: CheckHost) {
    this.#library = new Library(host, register([ACL2_EVENTS, ...host.plugins]));
    this.#results = new ResultStore(join(host.stateDirectory, 'checks'));
  }

  async check(path: string): Promise<Diagnostic[]> {
    const subject = this.host.subject(path);
    if (!subject) return [];
    const key = this.#keyOf(subject);
    const known = this.#results.get(path);
    if (
      known?.key === key &&
      (!known.closureDigest || known.closureDigest === this.#library.closureDigest(path))
    ) {
      return applySeverities(known.diagnostics, this.host.severities);
    }

    const inspection = new Inspection(subject, this.#library);
    const reported = this.#misshapenEvents(inspection);
    const thrown = [...(await this.#runChecks(inspection, reported)), ...inspection.failures];
    const diagnostics = applySilencing(reported, inspection.book.source, inspection.book.forms).sort(
      byPosition,
    );
    if (thrown.length === 0)
      this.#results.set(path, { key, closureDigest: inspection.closureDigest, diagnostics });
    // What a plugin threw passes neither comments nor the config: its check did not finish.
    return [...applySeverities(diagnostics, this.host.severities), ...thrown];
  }

  /** Keeps results for the next run. */
  save(): void {
    this.#results.save();
  }

  #keyOf(subject: CheckSubject): string {
    const { plugins, acl2Version } = this.host;
    const { name, params } = subject.text;
    const identities = plugins.map(({ identity }) => identity);
    return digestOfValue([BUILD_ID, identities, acl2Version, name, params, fingerprintOf(subject)]);
  }

  #misshapenEvents({ outline, book }: Inspection): Diagnostic[] {
    const { acl2Version = TESTED_VERSION } = this.host;
    return outline.events.flatMap(({ form, misshapen, registration }) => {
      if (!misshapen || !registration) return [];
      if (registration.owner !== ACL2_EVENTS) {
        return [toDiagnostic(ownProblem(registration.owner, misshapen, book.source.path))];
      }
      // A package may have a DEFTHM of its own, and another version of ACL2 other options.
      const head = itemsOf(form)[0] as SymbolForm;
      const isBuiltIn = book.sameSymbol(head, { name: head.name, package: 'ACL2' });
      const severity = acl2Version === TESTED_VERSION ? 'error' : 'warning';
      return isBuiltIn ? [toDiagnostic({ ...misshapen, severity })] : [];
    });
  }

  /** Adds what the checks report to `reported`, and returns what they throw. */
  async #runChecks({ book }: Inspection, reported: Diagnostic[]): Promise<Diagnostic[]> {
    const thrown: Diagnostic[] = [];
    const { acl2Version } = this.host;
    const file = book.source.path;
    for (const loaded of this.host.plugins) {
      for (const check of loaded.plugin.checks ?? []) {
        if (check.mentions?.some((word) => book.mentions(word)) === false) continue;
        const isUntested = acl2Version !== undefined && check.testedOn?.includes(acl2Version) === false;
        const report = (problem: Problem, doubt?: Span | Location): void => {
          const found = toDiagnostic(ownProblem(loaded, doubt ? doubted(problem, doubt) : problem, file));
          reported.push(isUntested && isError(found) ? { ...found, severity: 'warning' } : found);
        };
        await attempt(loaded, `check ${check.name}`, file, thrown, () =>
          check.run({ book, acl2Version, report }),
        );
      }
    }
    return thrown;
  }
}
