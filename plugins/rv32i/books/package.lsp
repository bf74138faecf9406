(in-package "ACL2")

(defpkg "RV32"
  (set-difference-eq
   (union-eq '(def-rv32-image def-rv32-program def-rv32-test def-rv32-spec g s)
             *acl2-exports*
             *common-lisp-symbols-from-main-lisp-package*)
   '(pc)))
