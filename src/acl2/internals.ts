/**
 * All that `cert` and its plugins use of ACL2 and of its host Lisps, beyond the events and commands that books
 * use. Each row was checked against the sources of 8.5, 8.6 and 8.7, and the self-test tries it on every new prover.
 */

/** What `cert` can do without. */
export const SPEED_UPS = {
  tuning: 'memory tuning',
  sharing: 'shared includes',
  forking: 'warm provers',
  previews: 'previews in watch mode',
} as const;

export type SpeedUp = keyof typeof SPEED_UPS;

/** Functions that came with 8.6, each of which tells of a change. With the last, ACL2 began to follow links to books. */
export const ABILITIES = [
  'LD-ALWAYS-SKIP-TOP-LEVEL-LOCALS',
  'SET-FAST-CERT',
  'BOOK-NAME-TO-FILENAME',
] as const;

export type Ability = (typeof ABILITIES)[number];

/** Whether a link to a `.lisp` file means the book that it leads to. Up to 8.5, the link is a book of its own. */
export function followsLinks({ abilities }: { readonly abilities: readonly Ability[] }): boolean {
  return abilities.includes('BOOK-NAME-TO-FILENAME');
}

export interface Internal {
  /** A prover is refused if a verdict or a write rests on what it lacks. A `detail` costs only a note. */
  readonly stake: 'verdict' | 'write' | 'detail' | SpeedUp;
  /** What must hold, which is what the self-test tries. */
  readonly claim: string;
  /** Functions and macros of ACL2 that must exist. */
  readonly calls?: readonly string[];
  /** State globals, world properties, names that only some versions have, and names of host Lisps. */
  readonly also?: readonly string[];
}

export const INTERNALS = {
  identity: {
    stake: 'verdict',
    claim: 'it tells its version, its host Lisp and the files that it runs from',
    calls: ['f-get-global', 'w'],
    also: [
      ...['*the-live-state*', 'acl2-version', 'host-lisp', 'compiled-file-extension', 'compiler-enabled'],
      ...['sb-ext:*runtime-pathname*', 'sb-ext:*core-pathname*', 'ccl:*heap-image-name*', 'si::argv'],
    ],
  },
  'system-books': {
    stake: 'write',
    claim: 'it tells where its system books are',
    // A state global up to 8.5, and a function from 8.6.
    also: ['system-books-dir', 'project-dir-alist'],
  },
  success: {
    stake: 'verdict',
    claim: 'a true book gets a certificate, and raw Lisp can report that',
    calls: ['lp', 'exit-lisp'],
    also: ['sb-ext:*evaluator-mode*', 'skip-reset-prehistory', 'fast-cert-status', 'set-fast-cert'],
  },
  failure: { stake: 'verdict', claim: 'a false book fails, and gets no certificate' },
  portcullis: {
    stake: 'verdict',
    claim: 'an error in an .acl2 file ends the run',
    calls: ['set-ld-error-action'],
  },
  certificates: {
    stake: 'verdict',
    claim: 'a certificate can be read for its version, its portcullis and its books',
    also: ['*reckless-acl2-readtable*', 'raw-ev-fncall'],
  },
  checksums: { stake: 'verdict', claim: 'with ACL2_BOOK_HASH_ALISTP=NIL, a book-hash is a checksum' },
  assumptions: { stake: 'verdict', claim: 'a certificate tells of skipped proofs, axioms and trust tags' },
  ports: {
    stake: 'verdict',
    claim: "a .port file gives an includer a book's packages, and not its local events",
    // Before 8.6, the script leaves the local commands out by itself.
    also: ['ld-always-skip-top-level-locals', 'record-expansion'],
  },
  includes: {
    stake: 'verdict',
    claim: 'an include that a macro makes is seen',
    calls: ['global-val'],
    // The driver wraps OPEN on GCL, SBCL and CCL. On other hosts it goes by the world.
    also: [
      ...['include-book-alist-all', 'sb-ext:unlock-package', 'sb-ext:lock-package'],
      'ccl:*warn-if-redefine-kernel*',
    ],
  },
  trial: { stake: 'verdict', claim: 'include-book can be told to refuse a book that has changed' },
  links: {
    stake: 'write',
    claim: 'it follows a link to a book if and only if it is as late as 8.6',
    also: ['book-name-to-filename'],
  },
  compiling: {
    stake: 'write',
    claim: 'compiling foo.lisp writes the expected file, and leaves foo.c alone',
    // The driver wraps COMPILE-FILE on GCL.
    also: ['si::getenv'],
  },
  writes: {
    stake: 'detail',
    claim: 'a file that a book writes is seen',
    also: ['with-cbd', 'connected-book-directory'],
  },
  log: { stake: 'detail', claim: 'the log names a failed event and its checkpoint' },
  place: {
    stake: 'detail',
    claim: 'it can report the inner event that failed, and its checkpoint, as data',
    calls: [
      // These are wrapped.
      ...['eval-event-lst', 'chk-embedded-event-form', 'read-object-file1', 'include-book-fn'],
      ...['error1', 'error-fms', 'print-failure'],
      ...['access', 'cons-count-bounded', 'evisc-tuple', 'fms-to-string-fn', 'prettyify-clause'],
      ...['reverse-gag-stack', 'string-for-tilde-@-clause-id-phrase', 'tilde-@p'],
      ...['acl2-system-namep', 'decode-logical-name'],
    ],
    also: [
      ...['*acl2-unwind-protect-stack*', '*ld-level*', '*open-input-channel-key*', 'current-package'],
      ...['gag-state', 'gag-info', 'abort-info-stack', 'include-book-path'],
      ...['fmt-soft-right-margin', 'fmt-hard-right-margin'],
      ...['certify-book', 'include-book', 'encapsulate', 'make-event'],
      ...['defconst', 'defthm', 'defthmd', 'verify-guards'],
    ],
  },
  plugins: {
    stake: 'detail',
    claim: "it has the system functions that the bundled plugins' books call",
    calls: ['body', 'formals', 'getpropc', 'logical-namep', 'remove-lambdas', 'strip-cadrs', 'strip-not'],
    also: ['const', 'justification', 'predefined', 'recursivep', 'unnormalized-body'],
  },
  tuning: {
    stake: 'tuning',
    claim: 'its collector and its compiler take our settings',
    also: [
      ...['certify-book-info', 'si::gbc', 'compiler::*cc*', 'sb-kernel:dynamic-usage'],
      ...['sb-ext:bytes-consed-between-gcs', 'sb-ext:*after-gc-hooks*', 'sb-ext:gc', 'sb-sys:sap-ref-word'],
    ],
  },
  sharing: {
    stake: 'sharing',
    claim: "a book's first includes can run before certify-book, and stay out of its .port file",
    calls: ['get-portcullis-cmds', 'fix-portcullis-cmds', 'primitive-event-macros', 'write-port-file'],
    also: ['known-package-alist', 'package-entry-hidden-p', 'defpkg', 'local'],
  },
  forking: {
    stake: 'forking',
    claim: 'it can wait with a world loaded, and certify a book in a copy of itself',
    also: [
      ...[
        'si::clines',
        'si::defentry',
        'si:object',
        'sb-ext:parse-native-namestring',
        'sb-impl::finalizer-thread-stop',
        'sb-impl::*finalizer-thread*',
        'sb-thread:thread',
      ],
      ...['sb-alien:alien-funcall', 'sb-alien:sap-alien', 'sb-alien:int', 'sb-alien:long'],
      ...['sb-sys:sap-int', 'sb-sys:int-sap', 'sb-sys:vector-sap', 'sb-sys:with-pinned-objects'],
      'sb-sys:find-dynamic-foreign-symbol-address',
    ],
  },
  exports: {
    stake: 'detail',
    claim: 'it can list the events that a book exports, so that an edit to a proof can be told from others',
    calls: [
      ...['scan-to-event', 'scan-to-command', 'symbol-class', 'check-sum-obj', 'fgetprop'],
      ...[
        'access-event-tuple-type',
        'access-event-tuple-namex',
        'access-event-tuple-form',
        'access-event-tuple-number',
      ],
    ],
    also: ['include-book-alist', 'global-value', 'type-prescriptions', 'defuns'],
  },
  images: {
    stake: 'detail',
    claim: 'it has the functions that save an image',
    calls: ['save-exec', 'f-put-global'],
    also: ['si::chdir'],
  },
  previews: {
    stake: 'previews',
    claim: 'a session can count its commands and undo them',
    calls: ['max-absolute-command-number', 'absolute-to-relative-command-number', 'ubu!', 'ttag', 'gc$'],
    also: ['ttags-seen', 'abort-soft'],
  },
} as const satisfies Record<string, Internal>;

export type InternalId = keyof typeof INTERNALS;
