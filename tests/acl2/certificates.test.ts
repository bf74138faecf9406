import { beforeAll, expect, test } from 'vitest';
import { inspectCertificates } from '../../src/acl2/questions.js';
import { Project } from '../support/project.js';
import { sbclProver, standIn, trait } from '../support/provers.js';

let sbcl: string;
beforeAll(async () => void (sbcl = await sbclProver()), 20 * 60_000);

const entry = (file: string, tags = 'NIL') =>
  `(${file} "x" "x" ((:SKIPPED-PROOFSP) (:AXIOMSP) (:TTAGS . ${tags})) (:BOOK-LENGTH . 20) (:BOOK-WRITE-DATE . 3908988800))`;
/** Laid out as ACL2 8.6 lays a certificate out, in plain text. No prover would include it. */
const sample = (version: string, ...entries: string[]) => `(IN-PACKAGE "ACL2")
${version}
:BEGIN-PORTCULLIS-CMDS
(LOCAL (DEFUN UNKNOWN::F (X) X))
:END-PORTCULLIS-CMDS
:CERT-DATA
((:TYPE-PRESCRIPTION) (:TRANSLATE))
NIL
(${entries.join('\n')})
:TRIVIAL-BOOK-HASH
`;

test('certificates of the 8.6 shape are read, and one that makes no sense here spoils no other', async () => {
  const version = '"ACL2 Version 8.6"';
  const project = new Project({
    projects: ':lib "lib"',
    'books/empty': '',
    'lib/a.cert': sample(
      version,
      entry('(:LIB . "a.lisp")', '((:RAW (:LIB . "a.lisp")))'),
      entry('(:SYSTEM . "std/b.lisp")'),
      `(LOCAL ${entry('"/elsewhere/c.lisp"')})`,
    ),
    'unknown.cert': sample(version, entry('(:GONE . "unknown.lisp")')),
    'fast.cert': sample(`(${version})`, entry('"/p/fast.lisp"')),
  });
  const prover = {
    launcher: { path: standIn(sbcl, trait('projects'), trait('system-books-function')), origin: 'the test' },
    env: {
      ...process.env,
      ACL2_PROJECTS: project.path('projects'),
      ACL2_SYSTEM_BOOKS: project.path('books'),
    },
  };
  const books = ['lib/a', 'unknown', 'fast'].map((name) => project.path(name));
  const [named, unknown, fast] = await inspectCertificates(prover, 'prebuilt', books);
  expect(named).toMatchObject({
    banner: 'ACL2 Version 8.6',
    book: books[0],
    trustTags: ['RAW'],
    stamps: [
      [books[0], 20, 1.7e9],
      [project.path('books/std/b'), 20, 1.7e9],
    ],
  });
  expect(project.read('lib/a.cert').slice(...named!.portcullis)).toBe('(LOCAL (DEFUN UNKNOWN::F (X) X))\n');
  expect([unknown, fast!.banner]).toEqual([undefined, 'ACL2 Version 8.6 in fast-cert mode']);
});
