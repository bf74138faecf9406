(in-package "ACL2")
; cert_param: (non-acl2r, non-allegro=1)
