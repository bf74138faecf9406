(in-package "ACL2")

; (depends-on "triple.smt2")

; Running a program needs a trust tag.
(defttag :solver)

(defun numbers-in (characters digits)
  (declare (xargs :mode :program))
  (cond ((and characters (digit-char-p (car characters)))
         (numbers-in (cdr characters) (+ (* 10 (or digits 0)) (digit-char-p (car characters)))))
        (digits (cons digits (numbers-in characters nil)))
        (characters (numbers-in (cdr characters) nil))
        (t nil)))

; The answer is kept in the certificate, so including this book does not run Z3.
(make-event
 (mv-let (status answer state)
   (sys-call+ "z3" '("triple.smt2") state)
   (if status
       (er soft 'triple "Z3 failed: ~s0" answer)
     (value `(defconst *sides* ',(numbers-in (coerce answer 'list) nil))))))

; Z3 only searched. ACL2 checks what it found.
(defthm sides-make-a-right-triangle
  (let ((b (first *sides*))
        (c (second *sides*)))
    (and (posp b) (posp c) (equal (+ (* 20 20) (* b b)) (* c c))))
  :rule-classes nil)
