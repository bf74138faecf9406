(in-package "ACL2")
(include-book "lists")

; Take out the hypothesis to see how a failure is reported.
(defthm mirror-twice
  (implies (true-listp xs)
           (equal (mirror (mirror xs)) xs)))
