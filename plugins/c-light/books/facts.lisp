; The theorems that the search instantiates in every condition, and the events that add more.
(in-package "ACL2")
(include-book "memory")
(local (include-book "arithmetic"))
(local (in-theory (disable floor truncate)))

; Has the search use a theorem at each call of `fn'. See c-search-rule in instances.lisp.
(defmacro c-rule (fn theorem &key sort (when ':any) formals (triggers '((0))))
  `(table c-rules '(,fn ,theorem ,when)
          (list ',theorem ,sort ,when ,(if formals (kwote formals) `(formals ',fn world)) ',triggers)))

(defmacro c-theorem (name variables formula &rest options)
  `(defthm ,name (c-integers ,variables ,formula) :rule-classes nil ,@options))

(c-theorem c-either-branch ()
  (if test (equal (if test x y) x) (equal (if test x y) y)))
(c-rule if c-either-branch :formals (test x y))

(c-theorem c-zero-by-bounds (x)
  (iff (equal x 0) (and (<= 0 x) (<= x 0))))

(c-theorem c-read-of-blank (b i)
  (equal (ifix (c-cell b i (c-blank))) 0)
  :hints (("Goal" :in-theory (enable c-cell))))
(c-rule c-blank c-read-of-blank :triggers ((0 (c-cell (0 (b . 1)) (0 (i . 1)) self))))

(c-theorem c-blank-in-range (low high)
  (implies (and (<= low 0) (<= 0 high)) (c-memory low high (c-blank)))
  :hints (("Goal" :in-theory (enable c-memory))))
(c-rule c-blank c-blank-in-range :triggers ((0 (c-memory (0 (low . 1)) (0 (high . 1)) self))))

(c-theorem c-read-of-put (b i v b2 j)
  (equal (ifix (c-cell b2 j (c-put b i v m)))
         (if (and (equal b2 b) (equal j i)) v (ifix (c-cell b2 j m)))))
(c-rule c-put c-read-of-put :triggers ((0 (c-cell (0 (b2 . 1)) (0 (j . 1)) self))))

(c-theorem c-read-of-copy (b low high b2 j)
  (equal (ifix (c-cell b2 j (c-copy b low high other m)))
         (if (and (equal b2 b) (<= low j) (<= j high)) (ifix (c-cell b2 j other)) (ifix (c-cell b2 j m)))))
(c-rule c-copy c-read-of-copy :triggers ((0 (c-cell (0 (b2 . 1)) (0 (j . 1)) self))))

(c-theorem c-read-where-zero (by-offset b j)
  (equal (ifix (c-cell b j (c-where-zero by-offset table other m)))
         (if (equal (ifix (c-cell 0 (if (equal by-offset 0) b j) table)) 0)
             (ifix (c-cell b j other))
           (ifix (c-cell b j m)))))
(c-rule c-where-zero c-read-where-zero :triggers ((0 (c-cell (0 (b . 1)) (0 (j . 1)) self))))

(c-theorem c-read-in-range (low high b i)
  (implies (c-memory low high m)
           (and (<= low (ifix (c-cell b i m))) (<= (ifix (c-cell b i m)) high)))
  :hints (("Goal" :use (:instance c-cell-range (low (ifix low)) (high (ifix high)) (b (ifix b)) (i (ifix i))))))
(c-rule c-memory c-read-in-range :when t :triggers ((0 (c-cell (0 (b . 1)) (0 (i . 1)) m))))

(c-theorem c-floor-bounds (x y)
  (let ((m (- x (* y (ifix (floor x y))))))
    (implies (< 0 y) (and (<= 0 m) (< m y))))
  :hints (("Goal" :use (:instance c-floor-fact (x (ifix x)) (y (ifix y))))))
(c-rule floor c-floor-bounds :formals (x y))

(c-theorem c-truncate-bounds (x y)
  (let* ((q (ifix (truncate x y))) (m (- x (* y q))))
    (implies (not (equal y 0))
             (if (<= 0 x)
                 (and (<= 0 m) (<= m x)
                      (if (< 0 y) (and (< m y) (<= 0 q) (<= q x)) (and (< m (- y)) (<= q 0) (<= (- x) q))))
               (and (<= m 0) (<= x m)
                    (if (< 0 y) (and (< (- y) m) (<= q 0) (<= x q)) (and (< y m) (<= 0 q) (<= q (- x))))))))
  :hints (("Goal" :use (:instance c-truncate-fact (x (ifix x)) (y (ifix y))))))
(c-rule truncate c-truncate-bounds :formals (x y))

(c-theorem c-wrap-nearby (x low high)
  (let ((w (ifix (c-wrap x low high))) (size (+ 1 (- high low))))
    (implies (<= low high)
             (and (<= low w) (<= w high)
                  (cond ((< x low) (implies (<= (- low size) x) (equal w (+ x size))))
                        ((<= x high) (equal w x))
                        (t (implies (<= x (+ high size)) (equal w (- x size))))))))
  :hints (("Goal" :use (:instance c-wrap-fact (x (ifix x)) (low (ifix low)) (high (ifix high)))
           :in-theory (disable c-wrap-in-range))))
(c-rule c-wrap c-wrap-nearby)

(c-theorem c-wrap-exactly (x low high)
  (let ((size (+ 1 (- high low))))
    (equal (ifix (c-wrap x low high)) (- x (* size (ifix (floor (- x low) size))))))
  :hints (("Goal" :in-theory (enable c-wrap))))
(c-rule c-wrap c-wrap-exactly :triggers ((4)))

(c-theorem c-power-is-large (n)
  (and (< 0 (ifix (c-power n))) (< n (ifix (c-power n))))
  :hints (("Goal" :induct (c-power n))))
(c-rule c-power c-power-is-large)

(c-theorem c-power-unfolds (n)
  (equal (ifix (c-power n)) (if (<= n 0) 1 (* 2 (ifix (c-power (- n 1)))))))
(c-rule c-power c-power-unfolds :triggers ((1)))

(c-theorem c-product-sign (x y)
  (implies (and (<= 0 x) (<= 0 y)) (<= 0 (* x y))))

(c-theorem c-product-signs (x y)
  (and (implies (and (<= 0 x) (<= 0 y)) (<= 0 (* x y)))
       (implies (and (<= x 0) (<= y 0)) (<= 0 (* x y)))
       (implies (and (<= 0 x) (<= y 0)) (<= (* x y) 0))
       (implies (and (<= x 0) (<= 0 y)) (<= (* x y) 0))))

; Defines (name . parameters) to say that the body holds for all values of the variables.
(defmacro c-every (name parameters variables body)
  (let ((holds `(,(c-name name ".HOLDS") ,@variables ,@parameters))
        (witness (c-name name ".WITNESS")))
    `(progn (defund ,(car holds) ,(cdr holds)
              (declare (xargs :normalize nil))
              ,body)
            (defchoose ,witness ,variables ,parameters (not ,holds))
            (defund ,name ,parameters
              (declare (xargs :normalize nil))
              ,(if (cdr variables)
                   `(mv-let ,variables (,witness ,@parameters) ,holds)
                 `(let ((,(car variables) (,witness ,@parameters))) ,holds)))
            (defthm ,(c-name name ".ELEMENT")
              (implies (,name ,@parameters) ,holds)
              :rule-classes nil
              :hints (("Goal" :use ,witness :in-theory (cons ',name (theory 'minimal-theory))))))))

; Has the search instantiate such a predicate where it is assumed, and name a witness where it is not.
(defmacro c-quantified (name &rest triggers)
  (let ((holds (c-name name ".HOLDS")))
    `(progn (c-rule ,name ,(c-name name ".ELEMENT") :when t :triggers ,triggers)
            (c-rule ,name ,name :sort :boolean :when nil)
            (c-rule ,holds ,holds :sort :boolean)
            (table c-auxiliaries ',name '(,holds ,(c-name name ".WITNESS"))))))

; Inductions that take x down, or up, towards `start' in steps of `stride'.
(defun c-downwards (x stride start)
  (declare (xargs :measure (nfix (- (ifix x) (ifix start)))))
  (if (and (< (ifix start) (ifix x)) (< 0 (ifix stride)))
      (c-downwards (- (ifix x) (ifix stride)) stride start)
    nil))

(defun c-upwards (x stride start)
  (declare (xargs :measure (nfix (- (ifix start) (ifix x)))))
  (if (and (< (ifix x) (ifix start)) (< 0 (ifix stride)))
      (c-upwards (+ (ifix x) (ifix stride)) stride start)
    nil))
