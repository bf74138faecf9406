(in-package "ACL2")
(include-book "plain")
(local (include-book "syntax"))
