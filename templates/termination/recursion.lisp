(in-package "ACL2")

; Either list shows that this stops, so there are two cores, and two ways to induct.
; termination-cores
(defun zip-up (xs ys)
  (if (or (endp xs) (endp ys))
      nil
    (cons (cons (car xs) (car ys))
          (zip-up (cdr xs) (cdr ys)))))

(defun ackermann (m n)
  (declare (xargs :measure (make-ord 1 (+ 1 (acl2-count m)) (acl2-count n))))
  (cond ((zp m) (+ 1 n))
        ((zp n) (ackermann (- m 1) 1))
        (t (ackermann (- m 1) (ackermann m (- n 1))))))
