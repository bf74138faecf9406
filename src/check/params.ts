import { toDiagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import { nearest } from '../diagnostics/nearest.js';
import type { Book } from '../graph/book.js';
import type { StaticContext } from './context.js';
import { REQUIREMENTS } from './requirements.js';

const KNOWN = [
  ...Object.keys(REQUIREMENTS),
  'acl2x',
  'acl2xskip',
  'pcert',
  'reloc_stub',
  'reloc-stub',
  'acl2-image',
];
const FLAG = /^:?(skip-proofs-okp|defaxioms-okp|ttags)\b/i;

/** Warns of each entry of a `cert_param` line that has no effect. */
export function unknownParams(book: Book, { plugins }: Pick<StaticContext, 'plugins'>): Diagnostic[] {
  const isKnown = (name: string): boolean =>
    KNOWN.includes(name) || plugins.some(({ plugin }) => plugin.mentions?.includes(name));
  return [...(book.source ? [book.source] : []), ...book.portcullis].flatMap(({ path: file, scan }) =>
    scan.directives.flatMap((directive) => {
      const entries = directive.kind === 'params' ? (directive.entries ?? []) : [];
      return entries
        .filter((entry) => !isKnown(/^([\w-]+)(?:\s*=\s*[^\s=]*)?$/.exec(entry)?.[1] ?? ''))
        .map((entry) =>
          toDiagnostic({
            severity: 'warning',
            code: 'unknown-param',
            message: `the cert_param "${entry}" has no effect`,
            help: helpFor(entry),
            at: { file, line: directive.line, column: directive.column },
          }),
        );
    }),
  );
}

function helpFor(entry: string): string {
  if (FLAG.test(entry))
    return "That is an argument of certify-book. It goes on a cert-flags line in the book's .acl2 file.";
  if (/^[\w-]+\s+[\w-]/.test(entry)) return 'Separate the parameters with commas.';
  const guess = nearest(entry.replace(/\s*=.*/, ''), KNOWN);
  return guess ? `Did you mean ${guess}?` : `Remove it, or use one of: ${KNOWN.join(', ')}.`;
}
