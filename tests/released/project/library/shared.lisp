(in-package "ACL2")
(defun shared (x) x)
