# The meaning of each diagnostic code. `npm run reference` checks this against the source, and writes the manual's page.
Before ACL2 starts on a book:
  syntax: unbalanced forms, or an unclosed string or comment
  encoding: a byte-order mark, UTF-16, or lines that end in CR alone
  unreadable: the file cannot be read, or is too large
  not-a-book: the file does not start with `in-package`
  missing-book, missing-file, unknown-dir: a reference leads nowhere
  cycle: books include each other, or rules need each other
  event-shape: an event has the wrong arguments. Plugins report it too
  uncertified-include: an included book has no valid certificate
  stale-system-book: a system book has the wrong date. Run `cert doctor --fix`
  requirement, needs-later-acl2: the book is not for this prover
  unavailable, no-image: a tool or a saved image is missing
  image-failed: an image could not be saved
  output-clash: a file has two writers, or is its writer's input
  rule-failed: a rule failed, or did not write its outputs
  needs-book, probe-failed: a generator or rule lacks a certified book, or could not start ACL2
  plugin-error: a plugin threw an exception
  would-overwrite: a file of yours is in the way
From a certification:
  proof-failed: a proof failed
  event-failed: ACL2 refused a form for another reason
  not-an-event: a book may not hold this form, or its macro is not included
  missing-package: the portcullis does not define a package
  trust-tag, skip-proofs, defaxiom: the book's `cert-flags` do not allow it
  bad-flags: ACL2 refused the `cert-flags`
  port-failed: an included book's portcullis clashes with this one's
  timeout, killed, out-of-memory: ACL2 did not finish
  no-certificate: ACL2 exited with neither an error nor a certificate
  no-gcc, disk-full, wild-path: the machine or the path is at fault
  missing-output: the book did not write a declared output
  policy: the certificate rests on something that the config forbids
  input-changed: the inputs changed during each of three tries
  blocked: in an editor, an included book failed
Usage and environment:
  usage, unknown-target: a bad flag or target
  config, plugin-load: a fault in the config, or in a plugin or its options
  no-acl2, bad-acl2: there is no working prover
  self-test: the prover lacks something that `cert` uses
  projects-file: the file of `ACL2_PROJECTS` is missing or malformed
  no-system-books: that directory does not exist
  read-only, io: a file cannot be written or read
  makefile: make cannot handle a book's name
  no-package-manager, setup-failed, prover-build: ACL2 could not be installed or built
  prover-source, no-lisp: a pinned prover's source or Lisp is missing or wrong
  missing-certificate, damaged-certificate: found among the system books by `cert doctor`
  internal: a bug in `cert`
Caches, CI and clusters:
  cache-remote: the remote cache was dropped, or refused uploads
  cache-damaged, cache-untrusted: an entry is damaged, or lacks a trusted signature
  cache-unsigned: nothing is uploaded, for lack of a trusted signing key
  cache-unwritable, cache-limit: an entry could not be stored
  cache-setting: a URL, key or variable is malformed
  recheck-failed, recheck-differs: ACL2 disagrees with a cache hit
  export-incomplete, bad-bundle: a bundle lacks results, or cannot be read
  affected: git cannot compare with the revision
  ci-source: a runner may be unable to install `cert`
  job-lost, job-retried: a job ended without a verdict
  job-refused, slurm-unreachable: Slurm refused a job, or does not answer
  executor: the executor cannot be used here
Warnings and notes:
  no-books, no-match: the targets, or a pattern in the config, match nothing
  relocated: an included book has moved
  skipped-theorem: ACL2 skips this theorem, since it follows `(program)`
  unknown-param, bad-ignore: a `cert_param` or `cert-ignore` comment means nothing
  extension-case: a file is not used, as its extension is not in lower case
  replaced: a file was [moved aside](../cache.md#your-files)
  kept: an output was edited, so `cert clean` left it
  undeclared-output: a book wrote an undeclared file, so it is not cached
  out-of-date: a rule's output awaits a build
  system-books-ignored: the ACL2 script overrides the system books that you named
  altered-system-book: a certified system book was edited
  overlay: a system book was certified in `.cert/system`
  proofs-only: an edit changed only proofs, and includers still need new certificates
  pinned-prover: the pinned prover is being built, or is overridden
  image: an image is being saved or restored, or has an unexpected book
  command-or-book: a book has the name of the command
  lock-lost: another run took over while this one was suspended
  watch: some files cannot be watched
  cert-pl-flag: a flag of cert.pl acts differently here
  on-failure: the output of `ON_FAILURE_CMD`
  interrupted: the event that was running at Ctrl-C
