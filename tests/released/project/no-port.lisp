(in-package "ACL2")
(include-book "plain") ; no_port
