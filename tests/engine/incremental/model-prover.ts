import * as fs from 'node:fs';
import { dirname, resolve } from 'node:path';
import { digestOf } from '../../../src/system/digest.js';

// A model of what ACL2 does with the books of `tree.ts`. It tests the engine's decisions, and no claim about ACL2.

interface Certificate {
  book: string;
  /** A checksum, or the source's length and write date. */
  hash: string | [number, number];
  forms: string;
  value: number;
  portcullis: string;
  /** By their path from the book, with their identities. */
  includes: { name: string; local: boolean; identity: string }[];
}

const read = (file: string) => (fs.existsSync(file) ? fs.readFileSync(file, 'latin1') : undefined);
const formsOf = (book: string) =>
  digestOf((read(`${book}.lisp`) ?? '').replace(/;.*/g, '').replace(/\s+/g, ' '));
const stampOf = (book: string): [number, number] => {
  const { size, mtimeMs } = fs.statSync(`${book}.lisp`);
  return [size, Math.floor(mtimeMs / 1000)];
};
const identityOf = ({ hash }: Certificate) => String(hash);
const HEADER = '(IN-PACKAGE "ACL2")\n';

export const portcullisOf = (book: string) => /^\(defconst.*/.exec(read(`${book}.acl2`) ?? '')?.[0] ?? '';

export function certificateOf(book: string): Certificate | undefined {
  const text = read(`${book}.cert`)?.split('\n')[2];
  return text?.endsWith('})') ? JSON.parse(text.slice(1, -1)) : undefined;
}

/** The books that ACL2 opens to include this one as certified. None if it refuses. */
export function include(book: string): string[] {
  const certificate = certificateOf(book);
  if (!certificate) return [];
  const { hash, forms, includes } = certificate;
  if (typeof hash === 'string' ? forms !== formsOf(book) : String(hash) !== String(stampOf(book))) return [];
  const under = includes
    .filter(({ local }) => !local)
    .map(({ name, identity }) => {
      const path = resolve(dirname(book), name);
      const books = include(path);
      return books.length > 0 && identityOf(certificateOf(path)!) === identity ? books : [];
    });
  return under.some((books) => books.length === 0) ? [] : [book, ...under.flat()];
}

/** Writes the book's files, as ACL2 does. Returns the includes that it tried, and whether it succeeded. */
export function certify(book: string, portcullis: string, byDate: boolean) {
  const [text, directory] = [read(`${book}.lisp`)!, dirname(book)];
  const tried: string[] = [];
  const failure = { ok: false, tried };
  fs.rmSync(`${book}.cert`, { force: true });
  if (text.includes(',.x')) return failure;
  const includes: Certificate['includes'] = [];
  for (const [, local, name] of text.matchAll(/^(\(local )?\((?:include-book|use)\s+"(.*?)"/gm)) {
    const path = resolve(directory, name!);
    tried.push(path);
    if (include(path).length === 0) return failure;
    includes.push({ name: name!, local: !!local, identity: identityOf(certificateOf(path)!) });
  }
  const term = /'\*v\d\* (.*)\)\)/.exec(text)?.[1] ?? '0';
  const file = /"(.*)"/.exec(term)?.[1];
  const value = file
    ? read(resolve(directory, file))?.length
    : Number(term.startsWith('*') ? /(\d)\)$/.exec(portcullis)?.[1] : term);
  if (value === undefined) return failure;
  for (const [, n, bound] of text.matchAll(/\(< \*v(\d)\* (\d)\)/g))
    if ((book.endsWith(`b${n}`) ? value : certificateOf(`${directory}/b${n}`)!.value) >= Number(bound))
      return failure;
  if (text.includes('open-output-channel')) fs.writeFileSync(`${book}.out`, 'made');
  const forms = formsOf(book);
  const hash = byDate ? stampOf(book) : digestOf(JSON.stringify([forms, value, portcullis]));
  const certificate: Certificate = { book, hash, forms, value, portcullis, includes };
  fs.writeFileSync(`${book}.port`, HEADER);
  fs.writeFileSync(`${book}.cert`, `${HEADER}${portcullis}\n(${JSON.stringify(certificate)})`);
  return { ok: true, tried };
}

/** What `inspectCertificates` says of a book. */
export function inspect(book: string) {
  const certificate = certificateOf(book);
  if (!certificate) return undefined;
  const listed = (name: string) => resolve(dirname(certificate.book), name);
  const stamp = (path: string, identity: string) => [
    path,
    ...(identity.includes(',') ? identity.split(',').map(Number) : []),
  ];
  const isCurrent = ({ name, identity }) => identity === String(certificateOf(listed(name))?.hash);
  return {
    ...{
      banner: 'model',
      book: certificate.book,
      identity: identityOf(certificate),
      skipProofs: [],
      axioms: [],
      trustTags: [],
    },
    includes: certificate.includes.map(({ name }) => listed(name)),
    stamps: [
      stamp(certificate.book, identityOf(certificate)),
      ...certificate.includes.flatMap(({ name, local, identity }) =>
        local ? [] : [stamp(listed(name), identity)],
      ),
    ],
    portcullis: [HEADER.length, HEADER.length + certificate.portcullis.length],
    current: certificate.includes.every(isCurrent),
  };
}

export function exportsOf(book: string) {
  const { value, portcullis, includes } = certificateOf(book)!;
  const events = read(`${book}.lisp`)!.replace(/^(;|\(local ).*/gm, '');
  const books = includes.flatMap(({ name, local }) => (local ? [] : name.split('/').at(-1)!));
  return { events: digestOf(JSON.stringify([events.trim(), value, portcullis])), books };
}
