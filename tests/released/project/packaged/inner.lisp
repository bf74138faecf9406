(in-package "PACKAGED")
(defun inner (x) x)
