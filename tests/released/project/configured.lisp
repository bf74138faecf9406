(in-package "ACL2")
(include-book "shared" :dir :library)
