; From 8.6, the state global SYSTEM-BOOKS-DIR is gone, and a function has its name.
(let* ((global (find-symbol "SYSTEM-BOOKS-DIR" "ACL2_GLOBAL_ACL2"))
       (directory (symbol-value global)))
  (setf (symbol-function 'system-books-dir) (lambda (state) (declare (ignore state)) directory))
  (remprop 'system-books-dir *global-symbol-key*)
  (unintern global "ACL2_GLOBAL_ACL2"))
