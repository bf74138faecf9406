; The events run a method that was written by hand on M5, where dividing by zero gives 0.

(in-package "M5")

(include-book "top" :dir :jvm)

(defconst *tenth* '("tenth" (int) nil (iload_0) (bipush 10) (idiv) (ireturn)))
(defconst *over* '("over" (int) nil (bipush 7) (iload_0) (idiv) (ireturn)))

(defconst *classes*
  (make-class-def (list (make-class-decl "Hand" '("java.lang.Object") nil nil nil (list *tenth* *over*) '(ref -1)))))

(def-m5-test goes-on *over* :classes *classes* :args (0) :returns 0)

(defun tenth-clock (th) (repeat th 5))

(def-m5-clock takes-a-tenth *tenth* :classes *classes* :args (n) :clock (tenth-clock th)
  :returns (int-fix (truncate n 10)) :examples ((25)))

(def-m5-invariant is-an-int *tenth* :classes *classes* :args (n) :ensures (intp result))
