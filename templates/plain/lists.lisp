(in-package "ACL2")

(defun mirror (xs)
  (if (consp xs)
      (append (mirror (cdr xs)) (list (car xs)))
    nil))
