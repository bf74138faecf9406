(in-package "ACL2")
; (depends-on "data.txt")
