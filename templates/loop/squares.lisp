(in-package "ACL2")

; defun$ needs this book, and so do most proofs about loops.
(include-book "projects/apply/top" :dir :system)

; A loop can call only functions that have a badge. defun$ gives one, and a warrant.
(defun$ square (x)
  (declare (xargs :guard (integerp x)))
  (* x x))

; The body of a loop does not inherit the function's guard, so x gets a type of its own.
(defun squares (numbers)
  (declare (xargs :guard (integer-listp numbers)))
  (loop$ for x of-type integer in numbers
         collect (square x)))

; A DO loop that counts up needs a measure.
(defun integer-root (n)
  (declare (xargs :guard (natp n)))
  (loop$ with i of-type (integer 0 *) = 0
         do
         :guard (natp n)
         :measure (nfix (- n i))
         (if (or (>= i n) (> (square (1+ i)) n))
             (return i)
           (setq i (1+ i)))))
