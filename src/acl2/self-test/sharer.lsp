; The self-test's book whose include runs before certify-book.
(in-package "ACL2")
(local (include-book "lib/plain"))
(local (defthm cert-self-test::unshared (equal (cert-self-test::same x) x)))

(make-event
 (mv-let (channel state)
   (open-input-channel "lib/plain.lisp" :character state)
   (mv (not channel) '(value-triple :in-its-own-directory) state)))
