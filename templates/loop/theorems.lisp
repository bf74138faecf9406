(in-package "ACL2")

(include-book "squares")

(assert-event (equal (squares '(1 -2 3)) '(1 4 9)))
(assert-event (equal (integer-root 50) 7))

; The warrant says that the loop's call of square means what its definition says.
(defthm squares-are-natural
  (implies (and (warrant square)
                (integer-listp numbers))
           (nat-listp (squares numbers))))
