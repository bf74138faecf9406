import { book } from '../../support/project.js';

/** What a tree says, as data. Each book defines a number, and claims that those of its includes are below 3. */
export interface Tree {
  books: {
    value: number;
    from: 'text' | 'file' | 'directory' | 'portcullis' | 'rule';
    note: number;
    includes: { target: number; style: string }[];
    usesLibrary: boolean;
    /** The config declares an output, which the book writes or forgets. */
    output?: 'written' | 'forgotten';
    /** ACL2 cannot read it, though only a space is missing. */
    unreadable: boolean;
  }[];
  ruleValue: number;
}

export const STYLES = [
  '(include-book "$")',
  '(local (include-book "$"))',
  '(include-book\n "$")',
  '(use "$")',
];
export const LIBRARY = {
  'lib/low.lisp': book('(defconst *low* 0)'),
  'lib/high.lisp': book('(include-book "low")'),
};

const lengthOf = (file: string) => `(len (coerce (read-file-into-string "${file}") 'list))`;
const writing = (
  file: string,
) => `(defttag :out) (make-event (mv-let (c state) (open-output-channel! "${file}" :character state)
  (pprogn (princ$ "made" c state) (close-output-channel c state) (value '(progn)))))`;

export function filesOf({ books, ruleValue }: Tree): Record<string, string> {
  const outputs = books.flatMap(({ output }, n) => (output ? `{ match: b${n}, outputs: b${n}.out }` : []));
  const files = {
    'cert.config.yaml': `targets: ["b*.lisp"]\nbooks: [${outputs.join(', ')}]\nrules: [{ inputs: rule.in, command: [cp, rule.in, rule.txt], outputs: rule.txt }]`,
    'rule.in': 'x'.repeat(ruleValue),
  };
  for (const [n, node] of books.entries()) {
    const input = { file: `b${n}.txt`, directory: `d${n}/deep/n.txt`, rule: 'rule.txt' }[node.from as string];
    const value = input ? lengthOf(input) : node.from === 'text' ? node.value : `*port-${n}*`;
    files[`b${n}.lisp`] = book(
      `; note ${node.note} ${input ? `(depends-on "${input.replace('/deep/n.txt', '')}")` : ''}`,
      `(defmacro use (name) (list 'include-book name))`,
      `(defmacro dot (.x) \`(list ,${node.unreadable ? '' : ' '}.x))`,
      ...node.includes.map(({ target, style }) => style.replace('$', `b${target}`)),
      node.usesLibrary ? '(include-book "lib/high")' : '',
      `(make-event (list 'defconst '*v${n}* ${value}))`,
      ...node.includes.map(({ target }) => `(local (assert-event (< *v${target}* 3)))`),
      node.from === 'portcullis' ? `(local (assert-event (< *v${n}* 4)))` : '',
      node.output === 'written' ? writing(`b${n}.out`) : '',
    );
    files[`b${n}.acl2`] =
      `(defconst *port-${n}* ${node.from === 'portcullis' ? node.value : 0})\n; cert-flags: ? nil :ttags :all`;
    files[`b${n}.txt`] = 'x'.repeat(node.from === 'file' ? node.value : 0);
    files[`d${n}/deep/n.txt`] = 'x'.repeat(node.from === 'directory' ? node.value : 0);
  }
  return files;
}

/** Which books a clean build certifies. */
export function cleanVerdicts({ books, ruleValue }: Tree, isLibraryValid: boolean) {
  const valueOf = (n: number) => (books[n]!.from === 'rule' ? ruleValue : books[n]!.value);
  const verdicts: boolean[] = [];
  for (const { includes, usesLibrary, output, unreadable, from, value } of books) {
    const holds =
      includes.every(({ target }) => verdicts[target] && valueOf(target) < 3) &&
      (from !== 'portcullis' || value < 4);
    verdicts.push(holds && !unreadable && output !== 'forgotten' && (isLibraryValid || !usesLibrary));
  }
  return verdicts;
}
