(in-package "ACL2")
#| A #| nested |# comment. |#
(defconst *syntax* '(#\; #\( "a;b" |a b| #x1F 1/2 (a . b)))
(defmacro both (x &rest xs) `(list ,x , x ,@xs))
#+sbcl (defconst *host* 1)
#!acl2(defconst *bang* 2)
