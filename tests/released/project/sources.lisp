(in-package "ACL2")
; (depends-rec "includer")
