(in-package "ACL2")
(skip-proofs (defthm skipped t :rule-classes nil))
