import type { Problem } from '../diagnostics/diagnostic.js';
import { textOf } from '../diagnostics/source.js';
import { headOf, itemsOf } from '../lisp/form.js';
import { lastLines } from '../system/text.js';
import type { Case } from './advisor.js';
import type { LocatedFailure } from './locate.js';

/** A macro may run these on the way, and they tell the user nothing. */
const PLUMBING = /^(MAKE-EVENT|PROGN|ENCAPSULATE|VALUE-TRIPLE|WITH-OUTPUT|LOCAL|TABLE)$/;

/** The event that failed. One that a macro made is named together with the macro. */
export function subjectOf({ event, form }: LocatedFailure): string {
  const [head, argument] = [headOf(form), itemsOf(form)[1]];
  const spell = (type: string, name: string | undefined): string => (name ? `${type} ${name}` : type);
  // The prover's place stops at a backquote, which is no event.
  if (head === undefined || head === 'QUASIQUOTE')
    return event ? spell(event.type, event.name) : form ? 'this form' : 'certification';
  const own = argument?.kind === 'symbol' && head.startsWith('DEF') ? argument.name : undefined;
  if (event?.type === head) return spell(head, event.name ?? own);
  if (event?.name === undefined || PLUMBING.test(event.type)) return spell(head, own);
  // Such a macro stands for the event itself, as defthmd does.
  if (event.name === own && event.type !== 'VERIFY-GUARDS') return spell(head, own);
  return `${spell(event.type, event.name)} (from ${spell(head, own)})`;
}

/** What ACL2 said, for a failure that no advisor knows more about. */
export function generalFailure(failed: Case, text: string): Problem {
  const { failure, result, names } = failed;
  const { event, checkpoints, reasons, refused } = failure;
  const shown = checkpoints.map(({ heading, goal, formula }, index) => {
    return `${heading === checkpoints[index - 1]?.heading ? '' : `${heading}:\n`}${goal}\n${formula}`;
  });
  const detail =
    [...reasons, ...shown, refused ? '' : lastLines(failure.output)].filter(Boolean).join('\n\n') ||
    undefined;
  if (failure.phase === 'port') {
    const message = `the portcullis of ${names.fromCwd(failure.port!)} could not be loaded`;
    return { code: 'port-failed', message, detail, help: helpForPort(failed) };
  }
  if (!refused) {
    const message = `ACL2 exited with status ${result.status} and no certificate`;
    return { code: 'no-certificate', message, detail };
  }
  if (failure.unread) return { code: 'event-failed', message: 'ACL2 cannot read this', detail };
  if (checkpoints.length > 0 || (reasons.length === 0 && /^(DEF)?THM/.test(event?.type ?? ''))) {
    // With output off, ACL2 does not even put this into words.
    const kind =
      reasons.length === 0 && /^(DEFUN|MUTUAL-RECURSION)$/.test(event?.type ?? '')
        ? 'termination proof'
        : 'proof';
    const message = `the ${kind} of ${subjectOf(failure)} failed`;
    return { code: 'proof-failed', message, detail, help: suspectRunes(failed) };
  }
  return {
    code: 'event-failed',
    message: `${subjectOf(failure)} failed`,
    detail,
    help: hintFor(failed, text),
  };
}

/** An include runs the portcullis too, so leaving the `.port` file out helps only if ACL2 never gets to it. */
export function helpForPort({ book, failure }: Case): string {
  return book.edges.some((edge) => edge.book.path === failure.port && edge.certain)
    ? 'An include runs the commands of that portcullis, so they must agree with those of this book and its other includes.'
    : 'ACL2 may never run this include. If so, put "; no_port" on its line.';
}

/** Whether the event passed once, and failed when ACL2 ran it again without the local events. */
export function failedWithoutLocals({ output }: LocatedFailure, text: string): boolean {
  return /^\* Step 3:/.test(output) || text.includes('manifestation of a local incompatibility');
}

function suspectRunes({ book, names }: Case): string | undefined {
  const runes = book.files.find(({ path, digest }) => digest && path.endsWith('@useless-runes.lsp'));
  return (
    runes &&
    `${names.fromCwd(runes.path)} turns off the rules that earlier proofs did not need, and may be out of date. Try without that file.`
  );
}

function hintFor({ failure }: Case, text: string): string | undefined {
  if (failure.form && failedWithoutLocals(failure, text))
    return 'It passed at first, and failed once the local events were left out. Make what it needs non-local.';
  if (
    /^MUST-(FAIL|NOT-PROVE)/.test(headOf(failure.form) ?? '') &&
    failure.message.startsWith('Evaluation returned')
  )
    return 'The form inside it was expected to fail, and it succeeded.';
  if (failure.form && textOf(failure.form).includes('\u00a0'))
    return 'This form holds a no-break space, which ACL2 takes for part of a name. Type a plain one.';
  return undefined;
}
