import { expect } from 'vitest';
import type { Plugin } from '../../src/plugin/index.js';
import { stockAcl2, systemBooks } from '../support/acl2.js';
import { Project } from '../support/project.js';
import { checkerIn } from './host.js';

/**
 * A mistake and its correction in one line of Lisp, written `[[mistake|correction]]`. The diagnostic must
 * start at `^`, or else at the first mistake. `says` is part of what ACL2 prints; `help` is part of our advice.
 */
export type Case = [code: string, lisp: string, says: string, help?: string];

export interface Setting {
  plugin: Plugin;
  /** One line: `in-package`, and the includes that every case shares. */
  prelude: string;
  /** Commands that must run before the book is read. */
  portcullis?: string;
}

const CHOICE = /\[\[(.*?)\|(.*?)\]\]/g;
const mistakeOf = (lisp: string) => lisp.replace(CHOICE, '$1').replace('^', '');
const correctionOf = (lisp: string) => lisp.replace(CHOICE, '$2').replace('^', '');
const columnOf = (lisp: string) =>
  (lisp.includes('^') ? lisp.replace(CHOICE, '$1').indexOf('^') : lisp.indexOf('[[')) + 1;
const squeeze = (text: string) => text.replace(/\s+/g, '');

let system: Promise<string> | undefined;

/** What the plugin says of each line, as a book of its own. */
export async function diagnose({ plugin, prelude, portcullis = '' }: Setting, lines: string[], files = {}) {
  const books = Object.fromEntries(
    lines.map((line, index) => [`case${index}.lisp`, `${prelude}\n${line}\n`]),
  );
  const project = new Project({ ...books, 'cert.acl2': portcullis, ...files });
  const checker = checkerIn(project.root, [plugin], { systemBooks: await (system ??= systemBooks()) });
  const found = [];
  for (const index of lines.keys()) found.push(await checker.check(`case${index}`));
  return found;
}

/** Each mistake gets its one diagnostic, in the right place, and each correction gets none. */
export async function expectDiagnosed(setting: Setting, cases: Case[], severity: string) {
  const lines = cases.flatMap(([, lisp]) => [mistakeOf(lisp), correctionOf(lisp)]);
  const found = await diagnose(setting, lines);
  cases.forEach(([code, lisp, , help = ''], index) => {
    expect.soft(found[2 * index], lisp).toMatchObject([
      {
        code: `${setting.plugin.name}/${code}`,
        ...{ severity, line: 2, column: columnOf(lisp) },
        help: expect.stringContaining(help),
      },
    ]);
    expect.soft(found[2 * index + 1], `corrected: ${lisp}`).toEqual([]);
  });
}

/** Runs each mistake in one ACL2, in an `encapsulate`, which has two passes as `certify-book` does. */
export async function expectVerdicts(
  { prelude, portcullis = '' }: Setting,
  cases: Case[],
  accepted: boolean,
) {
  const attempts = cases.map(
    ([, lisp]) => `(cw "~%next case~%") (deflabel before-case)
      (er-progn (with-prover-step-limit 500000 (encapsulate () ${mistakeOf(lisp)})) (value (cw "~%case ~s0~%" "accepted")))
      (ubt! 'before-case)`,
  );
  const output = await stockAcl2([portcullis, prelude, ...attempts].join('\n'), new Project().root);
  const outputs = output.split('\nnext case\n').slice(1);
  expect(outputs.length, output.slice(-3000)).toBe(cases.length);
  cases.forEach(([, lisp, says], index) => {
    expect.soft(outputs[index]!.includes('case accepted'), `${lisp}\n${outputs[index]}`).toBe(accepted);
    expect.soft(squeeze(outputs[index]!), lisp).toContain(squeeze(says));
  });
}

/** Certifies all the lines in one book. Each is undone before the next, so they may share names. */
export async function expectCertified({ prelude, portcullis = '' }: Setting, lines: string[]) {
  const distinct = [...new Set(lines.map(correctionOf))];
  const events = distinct.map((line) => `(encapsulate () (local (encapsulate () ${line})))`);
  const project = new Project({ 'twins.lisp': [prelude, ...events].join('\n') });
  const output = await stockAcl2(`${portcullis}\n(certify-book "twins" ? nil :ttags :all)`, project.root);
  expect(project.exists('twins.cert'), output.slice(output.indexOf('ACL2 Error')).slice(0, 1000)).toBe(true);
}
