import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import type { Prover } from '../acl2/prover.js';
import type { Book } from '../graph/book.js';
import type { Names } from '../graph/names.js';
import { findProgram, statOf } from '../system/files.js';

type Test = (prover: Prover) => boolean;

const feature =
  (name: string): Test =>
  (prover) =>
    prover.features.includes(name);
const host =
  (name: string): Test =>
  (prover) =>
    prover.host === name;
const not =
  (test: Test): Test =>
  (prover) =>
    !test(prover);
const program =
  (name: string): Test =>
  (prover) =>
    findProgram(name, '/', prover.env.PATH) !== undefined;
/** The community's makefile lets `OS_HAS_NAME` say what is installed, and `ACL2_DONT_USE_NAME` rule a solver out. */
const installed = (name: string, needs: string, test: Test): [string, Test] => [
  `${needs}, or OS_HAS_${name}=1`,
  (prover) => {
    const stated = prover.env[`OS_HAS_${name}`];
    return stated === undefined ? test(prover) : !['', '0'].includes(stated);
  },
];
const solver = (name: string, command: string): [string, Test] =>
  installed(
    name,
    `${command} on the PATH and no ACL2_DONT_USE_${name}`,
    (prover) => program(command)(prover) && !prover.env[`ACL2_DONT_USE_${name}`],
  );
/** A library that the user names may be where only the dynamic linker looks. */
const hasIpasir: Test = ({ env }) =>
  !!env.IPASIR_SHARED_LIBRARY ||
  (env.LD_LIBRARY_PATH ?? '')
    .split(':')
    .some((directory) => directory && statOf(join(directory, 'libipasirglucose4.so')));
const hasC17: Test = ({ env }) =>
  spawnSync('gcc', ['-std=c17', '-x', 'c', '-fsyntax-only', '/dev/null'], { env, stdio: 'ignore' }).status ===
  0;
const otherThan = (name: string): [string, Test] => [
  `a host Lisp other than ${name}`,
  not(host(name.toUpperCase())),
];

/** The `cert_param` settings that restrict where a book can be certified. */
export const REQUIREMENTS: Readonly<Record<string, readonly [needs: string, isMet: Test]>> = {
  'hons-only': [
    'ACL2 with hons',
    (prover) => feature('HONS')(prover) || Number.parseFloat(prover.version) >= 7,
  ],
  'ansi-only': ['an ANSI host Lisp', (prover) => !host('GCL')(prover) || feature('ANSI-CL')(prover)],
  'uses-acl2r': ['ACL2(r)', feature('NON-STANDARD-ANALYSIS')],
  'non-acl2r': ['ACL2 without the reals', not(feature('NON-STANDARD-ANALYSIS'))],
  'non-acl2p': ['ACL2 without parallelism', not(feature('ACL2-PAR'))],
  'ccl-only': ['CCL', host('CCL')],
  'sbcl-only': ['SBCL', host('SBCL')],
  'non-allegro': otherThan('Allegro'),
  'non-ccl': otherThan('CCL'),
  'non-cmucl': ['a host Lisp other than CMUCL', not(host('CMU'))],
  'non-gcl': otherThan('GCL'),
  'non-lispworks': otherThan('LispWorks'),
  'non-sbcl': otherThan('SBCL'),
  'uses-abc': installed('ABC', 'abc on the PATH', program('abc')),
  'uses-glucose': installed('GLUCOSE', 'glucose on the PATH', program('glucose')),
  'uses-stp': solver('STP', 'stp'),
  'uses-yices2': solver('YICES2', 'yices-smt2'),
  'uses-cpp': installed('CPP', 'cpp on the PATH', program('cpp')),
  'uses-gcc-c17': installed('GCC_C17', 'a gcc that takes -std=c17', hasC17),
  'uses-ipasir': installed(
    'IPASIR',
    'IPASIR_SHARED_LIBRARY, or libipasirglucose4.so on LD_LIBRARY_PATH',
    hasIpasir,
  ),
  'uses-smtlink': installed('SMTLINK', 'z3 on the PATH', program('z3')),
  'uses-quicklisp': [
    'a host Lisp other than GCL to load Quicklisp, and no USE_QUICKLISP=0',
    (prover) => !host('GCL')(prover) && prover.env.USE_QUICKLISP !== '0',
  ],
};

/** Why this prover cannot certify the book, judged by the book's own parameters. */
export function unmetRequirement(book: Book, prover: Prover): string | undefined {
  const param = Object.keys(book.params).find(
    (name) => Object.hasOwn(REQUIREMENTS, name) && book.has(name) && !REQUIREMENTS[name]![1](prover),
  );
  return param && `needs ${REQUIREMENTS[param]![0]} (cert_param ${param})`;
}

/** Tells why books are not for this prover. Ask about each book after its dependencies. */
export function skipReasons(prover: Prover, names: Names): (book: Book) => string | undefined {
  const skipped = new Map<Book, { cause: Book; why: string }>();
  return (book) => {
    const why = unmetRequirement(book, prover);
    const skip = why ? { cause: book, why } : book.edges.map((edge) => skipped.get(edge.book)).find(Boolean);
    if (skip) skipped.set(book, skip);
    return why ?? (skip && `includes ${names.display(skip.cause.path)}, which ${skip.why}`);
  };
}
