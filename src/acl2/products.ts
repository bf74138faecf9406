import { endOf, orNothing, readIfPresent, startOf, statOf } from '../system/files.js';

// What the files that ACL2 writes look like.

/** Starts and ends each object that ACL2 serializes. */
const MAGIC = '\xac\x12\x0b\xc9';
const SERIALIZED = new RegExp(`^\\s*#[YZ]${MAGIC}`);

const STARTS: readonly [name: RegExp, start: RegExp][] = [
  [/\.(cert|port|pcert[01])(\.temp)?$/, new RegExp(`${SERIALIZED.source}|^\\s*\\(IN-PACKAGE "ACL2"\\)`)],
  [/\.cert\.out$/, /ACL2 Version|Mode: auto-revert|^; Log of cert/],
  [/\.acl2x$/, new RegExp(`${SERIALIZED.source}|^\\s*(NIL|\\(\\(\\d)`)],
  [/\.cert\.time$/, /^\s*real\s/],
  [/@expansion\.lsp$/, /^\s*(;.*automatically generated|\(in-package )/i],
  [/\.\w*(fasl|fsl)$/, /FASL|^\xff/],
];

/** Whether a file's content shows that a certification wrote it. Its name alone shows nothing. */
export function isProverProduct(file: string): boolean {
  // Only GCL's object files call this function.
  if (file.endsWith('.o')) return readIfPresent(file)?.includes('\0do_init\0') === true;
  const pattern = STARTS.find(([name]) => name.test(file))?.[1];
  const start = pattern && orNothing(() => startOf(file));
  return start === '' || (start !== undefined && pattern!.test(start));
}

/** Whether a certificate or `.port` file ends inside an object. GCL never finishes reading such a file. */
export function isCutShort(file: string): boolean {
  const end = endOf(file, 64).trimEnd();
  if (!SERIALIZED.test(orNothing(() => startOf(file)) ?? ''))
    return statOf(file) !== undefined && !/[)\dH]$/.test(end);
  return !end.endsWith(MAGIC) || /#[YZ]$/.test(end.slice(0, -MAGIC.length));
}

/** Whether a compiled file ends as those of GCL and SBCL do. For another Lisp, only a trial can tell. */
export function endsAsCompiled(file: string): boolean {
  return endOf(file, 1) === (file.endsWith('.o') ? '\x18' : '@');
}
