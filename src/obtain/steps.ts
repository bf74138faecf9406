import { Flags } from '../acl2/flags.js';
import type { Step } from '../acl2/script.js';
import type { Book } from '../graph/book.js';
import { lisp } from '../lisp/printer.js';
import type { BuildOptions } from '../config/options.js';

/** As in cert.pl, two passes rule provisional certification out. */
export function isProvisional(book: Book, options: BuildOptions): boolean {
  return (book.has('pcert') || options.pcertAll === true) && !book.has('acl2x');
}

/** The runs of ACL2 that lead to a book's certificate. */
export function stepsFor(book: Book, provisional: boolean): Step[] {
  if (book.has('acl2x')) {
    const flags = lisp`:acl2x t`;
    const before = book.has('acl2xskip')
      ? lisp`(set-write-acl2x '(t) state)`
      : lisp`(set-write-acl2x t state)`;
    return [
      { makes: 'acl2x', before, flags },
      { makes: 'cert', flags, describes: true },
    ];
  }
  if (!provisional) return [{ makes: 'cert', describes: true }];
  // With :pcert, ACL2 writes no .port file unless told to.
  const port = new Flags(book.flags?.text).value('WRITE-PORT') ? lisp`` : lisp`:write-port t`;
  return [
    { makes: 'pcert0', flags: lisp`:pcert :create ${port}`, describes: true },
    { makes: 'pcert1', flags: lisp`:pcert :convert` },
    { makes: 'cert', flags: lisp`:pcert :complete`, completes: true },
  ];
}
