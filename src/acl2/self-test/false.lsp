; The self-test's false book.
(in-package "ACL2")
(encapsulate () (defthm cert-self-test-false (equal (cons x y) (cons y x)) :rule-classes nil))
