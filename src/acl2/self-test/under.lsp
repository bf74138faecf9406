; The self-test's included book. It has one of each thing that a certificate must tell of.
(in-package "ACL2")
(defttag :cert-self-test)
(defttag nil)
(defun cert-self-test::same (x) (declare (xargs :mode :logic)) x)
(skip-proofs (defthm cert-self-test::skipped (equal x x) :rule-classes nil))
(defaxiom cert-self-test::assumed (equal x x) :rule-classes nil)
