import { PART, shortParts, type KeyParts } from './parts.js';

/** What users read for each part of a key. Rewording these changes no key. */
const LABELS: Record<keyof typeof PART, string> = {
  prover: 'the prover',
  source: 'the source',
  flags: 'the flags',
  params: 'the cert_param lines',
  ports: 'the .port files to load',
  directories: 'the include directories',
  outputs: 'the declared outputs',
  sharing: 'the sharing of includes',
  projects: 'the directories of ACL2_PROJECTS',
  localPorts: 'the rule on local commands in .port files',
  file: 'file ',
  book: 'book ',
  tool: 'the version of ',
  variable: 'variable ',
};

function labelOf(id: string): string {
  const kind = (Object.keys(PART) as (keyof typeof PART)[]).find((name) => id.startsWith(PART[name]));
  return kind ? LABELS[kind] + id.slice(PART[kind].length) : id;
}

/** Says how a key differs from a recorded one. `whereInSource` gives a phrase such as ` at line 7`. */
export function describeChange(
  recorded: Readonly<Record<string, string>>,
  parts: KeyParts,
  whereInSource: () => string,
): string {
  const now = shortParts(parts);
  const changes = Object.keys({ ...now, ...recorded }).flatMap((id) => {
    if (now[id] === recorded[id]) return [];
    const change = !(id in recorded) ? 'was added' : id in now ? 'changed' : 'was dropped';
    return `${labelOf(id)} ${change}${id === PART.source ? whereInSource() : ''}`;
  });
  if (changes.length === 0) return 'a book that only ACL2 saw it include changed';
  return changes.slice(0, 3).join(', ') + (changes.length > 3 ? `, and ${changes.length - 3} more` : '');
}
