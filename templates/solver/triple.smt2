; A right triangle with whole sides, of which the shortest is 20 and the longest under 40.
(declare-const b Int)
(declare-const c Int)
(assert (and (< 20 b c 40) (= (+ 400 (* b b)) (* c c))))
(check-sat)
(eval b)
(eval c)
