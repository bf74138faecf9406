(in-package "ACL2")
(include-book "runtime" :dir :c-light)

; How many of the first n cells hold key. Recur downwards on n, and proofs will find their way.
(defun occurrences (n key a)
  (if (zp n)
      0
    (+ (occurrences (1- n) key a) (if (equal (c-ref (1- n) a) key) 1 0))))
