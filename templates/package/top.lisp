(in-package "APP")

(defun double (n)
  (+ n n))

(defthm double-is-even
  (implies (integerp n)
           (evenp (double n))))
