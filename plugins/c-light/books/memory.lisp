; What the conditions of standard ACSL are stated in.
(in-package "ACL2")
(include-book "runtime")

; Binds each variable to itself as an integer. Every number in a condition is then an integer by its
; syntax alone, so that no proof has to reason about types.
(defun c-as-integers (variables)
  (declare (xargs :mode :program))
  (and variables (cons `(,(car variables) (ifix ,(car variables))) (c-as-integers (cdr variables)))))

(defmacro c-integers (variables body)
  (if variables
      `(let ,(c-as-integers variables) (declare (ignorable ,@variables)) ,body)
    body))

; A memory gives an integer to each block and offset. It is a list of changes, the latest first:
; (block offset value) sets one cell, and (block low high other) takes a range from another memory.
; (t by-offset table other) takes from another memory each block, or each offset, whose entry in a table is 0.
(defun c-cell (b i m)
  (cond ((atom m) 0)
        ((and (eq (caar m) t) (consp (cdddar m)))
         (if (equal (c-cell 0 (if (equal (cadar m) 0) b i) (caddar m)) 0)
             (c-cell b i (car (cdddar m)))
           (c-cell b i (cdr m))))
        ((not (equal (caar m) (ifix b))) (c-cell b i (cdr m)))
        ((atom (cdddar m)) (if (equal (cadar m) (ifix i)) (ifix (caddar m)) (c-cell b i (cdr m))))
        ((and (<= (cadar m) (ifix i)) (<= (ifix i) (caddar m))) (c-cell b i (car (cdddar m))))
        (t (c-cell b i (cdr m)))))

(defun c-blank ()
  nil)

(defun c-put (b i v m)
  (cons (list (ifix b) (ifix i) v) m))

(defun c-copy (b low high other m)
  (cons (list (ifix b) (ifix low) (ifix high) other) m))

(defun c-where-zero (by-offset table other m)
  (cons (list t (ifix by-offset) table other) m))

; Every cell is in low..high.
(defun c-memory (low high m)
  (if (atom m)
      (and (<= low 0) (<= 0 high))
    (and (if (atom (cdddar m))
             (and (<= low (ifix (caddar m))) (<= (ifix (caddar m)) high))
           (c-memory low high (car (cdddar m))))
         (c-memory low high (cdr m)))))

; Like `or', but with each argument once, and giving t or nil.
(defmacro c-any (x &rest others)
  (if others `(if ,x t (c-any ,@others)) x))

; What ACSL leaves open, such as x / 0: some integer, of which nothing can be proved.
(defstub c-unspecified (operation x y) t)

(defun c-power (n)
  (if (zp n) 1 (* 2 (c-power (1- n)))))

; The measure of every recursion.
(defun c-natural (x)
  (nfix x))

; Keeps a formula in one piece during an induction.
(defun c-claim (x)
  x)

(defthm c-cell-of-c-put
  (equal (c-cell b2 j (c-put b i v m))
         (if (and (equal (ifix b2) (ifix b)) (equal (ifix j) (ifix i))) (ifix v) (c-cell b2 j m))))

(defthm c-cell-of-c-copy
  (equal (c-cell b2 j (c-copy b low high other m))
         (if (and (equal (ifix b2) (ifix b)) (<= (ifix low) (ifix j)) (<= (ifix j) (ifix high)))
             (c-cell b2 j other)
           (c-cell b2 j m))))

(defthm c-cell-of-c-where-zero
  (equal (c-cell b j (c-where-zero by-offset table other m))
         (if (equal (c-cell 0 (if (equal (ifix by-offset) 0) b j) table) 0) (c-cell b j other) (c-cell b j m))))

(defthm c-cell-range
  (implies (c-memory low high m)
           (and (<= low (c-cell b i m)) (<= (c-cell b i m) high)))
  :rule-classes nil
  :hints (("Goal" :induct (c-cell b i m) :in-theory (disable ifix))))

(defthm c-natural-is-a-measure
  (and (o-p (c-natural x))
       (equal (o< (c-natural x) (c-natural y))
              (and (< (ifix x) (ifix y)) (< 0 (ifix y))))))

(in-theory (disable c-cell c-put c-copy c-where-zero c-memory c-natural c-claim))
