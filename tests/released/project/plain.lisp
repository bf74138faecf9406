(in-package "ACL2")
; A comment.
(defun plain (x) x)
