(in-package "ACL2")

(defun total (numbers)
  (if (consp numbers)
      (+ (car numbers) (total (cdr numbers)))
    0))

(defmacro def-total (name numbers expected)
  `(defthm ,name
     (equal (total ,numbers) ,expected)
     :rule-classes nil))
