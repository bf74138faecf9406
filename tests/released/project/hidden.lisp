(in-package "ACL2")
(defmacro use (name) (list 'include-book name))
(use "plain")
