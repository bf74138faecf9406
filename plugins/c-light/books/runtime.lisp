; What verification conditions are stated in. Include this book to write logic functions and lemmas.
(in-package "ACL2")

; An array is a list of integers. Outside it, a read gives 0 and a write does nothing; C code never gets
; there, because each access has its own bounds condition.
(defun c-ref (i a)
  (if (natp i) (ifix (nth i a)) 0))

(defun c-set (i v a)
  (if (and (natp i) (< i (len a))) (update-nth i v a) a))

(defun c-zeros (n)
  (if (zp n) nil (cons 0 (c-zeros (1- n)))))

(defun c-cells (low high a)
  (if (consp a)
      (and (integerp (car a)) (<= low (car a)) (<= (car a) high) (c-cells low high (cdr a)))
    (null a)))

; Conversion to the integer type that holds low..high.
(defun c-wrap (x low high)
  (+ (ifix low) (mod (- (ifix x) (ifix low)) (+ 1 (- (ifix high) (ifix low))))))

; A logic function may answer as Lisp does, with t and nil, or as C does, with numbers.
(defun c-truth (x)
  (and x (not (equal x 0))))

(defun c-number (x)
  (cond ((acl2-numberp x) x) ((equal x t) 1) (t 0)))

; One variable out of a loop's state.
(defun c-part (n parts)
  (if (zp n) (car parts) (c-part (1- n) (cdr parts))))

; What a call or an inner loop yielded in the iteration with counter i.
(defun c-choice (i choices)
  (cadr (assoc-equal i choices)))

(defun c-name (name suffix)
  (declare (xargs :mode :program))
  (intern-in-package-of-symbol (concatenate 'string (symbol-name name) suffix) name))

; Defines (name low high . parameters): body holds of each integer index with low <= index < high.
(defmacro c-forall (name parameters body)
  (let ((holds (c-name name ".HOLDS")))
    `(progn
       (defund ,holds (index ,@parameters)
         (declare (xargs :normalize nil) (ignorable index))
         ,body)
       (defund ,name (low high ,@parameters)
         (declare (xargs :measure (nfix (- high low))
                         :hints (("Goal" :in-theory (theory 'ground-zero)))))
         (or (zp (- high low))
             (and (,holds (1- high) ,@parameters)
                  (,name low (1- high) ,@parameters)))))))

(local (defthm nth-of-cells
         (implies (and (c-cells low high a) (integerp (nth i a)))
                  (and (<= low (nth i a)) (<= (nth i a) high)))
         :rule-classes nil))

(defthm c-ref-range
  (implies (and (c-cells low high a) (<= low 0) (<= 0 high))
           (and (<= low (c-ref i a)) (<= (c-ref i a) high)))
  :rule-classes ((:linear :match-free :all))
  :hints (("Goal" :use nth-of-cells)))

(defthm c-ref-of-c-set
  (equal (c-ref i (c-set j v a))
         (if (and (equal i j) (natp j) (< j (len a))) (ifix v) (c-ref i a))))

(defthm len-of-c-set
  (equal (len (c-set i v a)) (len a)))

(local (defthm cells-of-c-zeros
         (c-cells 0 0 (c-zeros n))))

(defthm c-ref-of-c-zeros
  (equal (c-ref i (c-zeros n)) 0)
  :hints (("Goal" :use (:instance nth-of-cells (low 0) (high 0) (a (c-zeros n))))))

(defthm len-of-c-zeros
  (equal (len (c-zeros n)) (nfix n)))

(defthm c-part-of-cons
  (implies (syntaxp (quotep n))
           (equal (c-part n (cons first rest))
                  (if (zp n) first (c-part (1- n) rest)))))

(in-theory (disable c-ref c-set c-zeros (:e c-zeros) c-cells c-wrap c-part c-choice))

; The two macros below only record what they are given. The book generated from the C file replays it.

(defun c-base-name (file)
  (declare (xargs :mode :program))
  (subseq file (- (length file) (or (position #\/ (reverse file)) (length file))) nil))

; A lemma to prove after the definitions generated from the file, and before its conditions.
(defmacro c-lemma (file name formula &rest options)
  (declare (xargs :guard (and (stringp file) (symbolp name) (keyword-value-listp options))))
  `(table c-lemmas '(,(c-base-name file) ,name) '(,formula ,@options)))

; Hints for one condition of the file, to use instead of the automatic ones.
(defmacro c-hints (file name hints)
  (declare (xargs :guard (and (stringp file) (symbolp name) (true-listp hints))))
  `(table c-hints '(,(c-base-name file) ,name) ',hints))

; Includes the book generated from a C file.
(defmacro include-c (file)
  (declare (xargs :guard (and (stringp file) (< 2 (length file)))))
  `(include-book ,(concatenate 'string (subseq file 0 (- (length file) 2)) "-vcs")))
