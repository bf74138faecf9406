import { join } from 'node:path';
import { isProblemError } from '../diagnostics/diagnostic.js';
import { Source } from '../diagnostics/source.js';
import { itemsOf } from '../lisp/form.js';
import { lisp, type Code } from '../lisp/printer.js';
import { readForms } from '../lisp/reader.js';
import type { Checkpoint } from '../plugin/api/explain.js';
import { readIfPresent } from '../system/files.js';
import { decodeMixed } from '../system/text.js';
import placeLisp from './lisp/place.lsp';
import { loadRaw, numberOf, Properties, reply, stringOf } from './raw-lisp.js';

/** An event's first two symbols, such as `DEFTHM` and its name. */
export interface Label {
  readonly type: string;
  readonly name: string | undefined;
}

export interface ReportedError {
  /** What ACL2 says it was doing: `(DEFTHM FOO ...)`. */
  readonly context: string;
  /** Whole, and laid out as ACL2 would print it. */
  readonly text: string;
  /** The books that were being included, the innermost first. */
  readonly within: readonly string[];
  /** Of a name that is in use: the included book that defined it, if one did. */
  readonly origin: string | undefined;
  readonly isBuiltIn: boolean;
}

/** Why the event failed, whether or not ACL2 printed it. */
export interface FailureReport {
  /** The event that ACL2 gave up on, as in an error's context. Empty if it failed before it began. */
  readonly context: string;
  readonly checkpoints: readonly Checkpoint[];
  readonly errors: readonly ReportedError[];
}

/** Where a certification ended, as `place.lsp` had the prover say. */
export interface ProverPlace {
  /** The position of the event among the book's forms, then inside that form, and so on. Empty between events. */
  readonly path: readonly number[];
  /** The events that macros made from that form and that were running, the innermost first. */
  readonly labels: readonly Label[];
  /** The offset at which the reader gave up on the book. */
  readonly unread?: number;
  /** Absent if the prover was killed. */
  readonly report?: FailureReport;
}

export function placeFiles(directory: string): [trail: string, report: string] {
  return [join(directory, 'trail'), join(directory, 'report')];
}

export function loadPlace(directory: string): Code {
  return loadRaw(directory, 'place.lsp', placeLisp);
}

/** The raw form that has the prover keep track of its place, in a job's directory. It follows `loadPlace`. */
export function watchPlace(directory: string): Code {
  return lisp`(progn (acl2-cert-driver::attempt 'acl2-cert-driver::watch-place ${placeFiles(directory)[0]}) (values))`;
}

/** The raw form that writes the report, after a failure. */
export function reportFailure(directory: string): Code {
  return reply(
    placeFiles(directory)[1],
    lisp`(acl2-cert-driver::attempt 'acl2-cert-driver::describe-failure)`,
  );
}

/** `undefined` if the prover said nothing. */
export function readPlace(directory: string): ProverPlace | undefined {
  const [trail = '', text = ''] = placeFiles(directory).map((file) =>
    decodeMixed(readIfPresent(file) ?? Buffer.alloc(0)),
  );
  // A kill may have cut the last line short.
  const last = propertiesIn(trail.split('\n').at(-2) ?? '');
  const report = propertiesIn(text);
  const latest = report ?? last;
  if (!latest) return undefined;
  const [unread] = last?.list('UNREAD') ?? [];
  return {
    path: latest.list('PATH').map(numberOf),
    labels: latest.list('LABELS').flatMap((label) => {
      const [type, name] = itemsOf(label).map(stringOf);
      return type === undefined ? [] : [{ type, name }];
    }),
    unread: unread && numberOf(unread),
    report: report && failureOf(report),
  };
}

function propertiesIn(text: string): Properties | undefined {
  try {
    const [form] = readForms(new Source('', text));
    return form?.kind === 'list' ? new Properties(form) : undefined;
  } catch (error) {
    if (isProblemError(error)) return undefined;
    throw error;
  }
}

function failureOf(report: Properties): FailureReport {
  const goals = report.list('CHECKPOINTS').map((entry) => itemsOf(entry).map(stringOf));
  return {
    context: report.string('CONTEXT').trim(),
    checkpoints: goals.map(([where, goal = '', formula = '']) => {
      const several = goals.filter(([other]) => other === where).length > 1;
      return { heading: `Key checkpoint${several ? 's' : ''} ${where}`, goal, formula: formula.trim() };
    }),
    errors: report.list('ERRORS').map((entry) => {
      const error = new Properties(entry);
      const [context, text] = [error.string('CONTEXT').trim(), error.string('TEXT').trim()];
      const [within, origin] = [error.strings('WITHIN'), error.string('ORIGIN') || undefined];
      return { context, text, within, origin, isBuiltIn: error.list('BUILT-IN').length > 0 };
    }),
  };
}
