; How often a value occurs in a range of cells. Two ranges are permutations of each other if they agree in
; this for every value. The lemmas say what a write, a split and a move do to the count.
(in-package "ACL2")
(include-book "facts")

; Among the offsets from `low' up to but not including `end'.
(defun c-count (b low end v m)
  (declare (xargs :measure (nfix (- (ifix end) (ifix low)))))
  (if (< (ifix low) (ifix end))
      (+ (c-count b low (- (ifix end) 1) v m) (if (equal (c-cell b (- (ifix end) 1) m) (ifix v)) 1 0))
    0))

; An offset in the range at which m differs from the range of `other' that lies `shift' cells on, or low - 1.
(defun c-mismatch (b low end m b2 shift other)
  (declare (xargs :measure (nfix (- (ifix end) (ifix low)))))
  (cond ((<= (ifix end) (ifix low)) (- (ifix low) 1))
        ((equal (c-cell b (- (ifix end) 1) m) (c-cell b2 (+ (ifix end) -1 (ifix shift)) other))
         (c-mismatch b low (- (ifix end) 1) m b2 shift other))
        (t (- (ifix end) 1))))

; An offset in the range that holds v, if there is one.
(defun c-occurrence (b low end v m)
  (declare (xargs :measure (nfix (- (ifix end) (ifix low)))))
  (if (and (< (ifix low) (ifix end)) (not (equal (c-cell b (- (ifix end) 1) m) (ifix v))))
      (c-occurrence b low (- (ifix end) 1) v m)
    (- (ifix end) 1)))

(local (defthm ifix-of-an-integer (implies (integerp x) (equal (ifix x) x))))
(local (in-theory (disable ifix)))

; Proves the formula for integers by induction on `end', and states it as the search needs it.
(defmacro c-count-theorem (name variables formula &rest expand)
  (let ((plain (c-name name "-OF-INTEGERS")))
    `(encapsulate ()
       (local (defthm ,plain
                (implies (and ,@(pairlis-x1 'integerp (pairlis$ variables nil))) ,formula)
                :rule-classes nil
                :hints (("Goal" :induct (c-count b low end v m))
                        (and stable-under-simplificationp '(:expand ,expand)))))
       (c-theorem ,name ,variables ,formula
         :hints (("Goal" :in-theory (theory 'minimal-theory) :use (:instance ,plain ,@(c-as-integers variables)))
                 '(:in-theory (disable c-count c-mismatch c-occurrence)))))))

(defmacro c-counted (low end &optional (m 'm)) `(ifix (c-count b ,low ,end v ,m)))
(defmacro c-one-at (i &optional (m 'm)) `(if (equal (ifix (c-cell b ,i ,m)) v) 1 0))

(c-count-theorem c-count-bounds (b low end v)
  (and (<= 0 (c-counted low end)) (<= (c-counted low end) (if (< low end) (- end low) 0))))
(c-rule c-count c-count-bounds)

(c-count-theorem c-count-unfolds (b low end v)
  (implies (< low end) (equal (c-counted low end) (+ (c-counted low (- end 1)) (c-one-at (- end 1))))))
(c-rule c-count c-count-unfolds :triggers ((1 (:original) (:positive (0 (end . 1) (low . -1)))) (4)))

(c-count-theorem c-count-of-put (b low end v b2 i x)
  (equal (c-counted low end (c-put b2 i x m))
         (if (and (equal b2 b) (<= low i) (< i end))
             (+ (c-counted low end) (if (equal x v) 1 0) (- (c-one-at i)))
           (c-counted low end)))
  (c-count b low end v (c-put b2 i x m)))
(c-rule c-put c-count-of-put :formals (b2 i x m)
        :triggers ((0 (c-count (0 (b . 1)) (0 (low . 1)) (0 (end . 1)) (0 (v . 1)) self))))

(c-count-theorem c-count-splits (b low end v middle)
  (implies (and (<= low middle) (<= middle end))
           (equal (c-counted low end) (+ (c-counted low middle) (c-counted middle end))))
  (c-count b middle end v m))
(c-rule c-count c-count-splits
        :triggers ((3 (c-count (0 (b . 1)) (0 (low . 1)) (0 (middle . 1)) nil nil) (:original)
                      (:positive (0 (middle . 1) (low . -1))) (:positive (-1 (end . 1) (middle . -1))))
                   (3 (c-count (0 (b . 1)) (0 (middle . 1)) (0 (end . 1)) nil nil) (:original)
                      (:positive (0 (middle . 1) (low . -1))) (:positive (0 (end . 1) (middle . -1))))))

; The frame lemma: ranges with the same cells have the same counts.
(c-count-theorem c-count-of-same-cells (b low end v b2 shift)
  (let ((w (ifix (c-mismatch b low end m b2 shift other))))
    (c-any (equal (c-counted low end) (ifix (c-count b2 (+ low shift) (+ end shift) v other)))
           (and (<= low w) (< w end) (not (equal (ifix (c-cell b w m)) (ifix (c-cell b2 (+ w shift) other)))))))
  (c-count b2 (+ low shift) (+ end shift) v other))
(c-rule c-count c-count-of-same-cells
        :triggers ((3 (c-count (0 (b2 . 1)) (0 (low . 1) (shift . 1)) (0 (end . 1) (shift . 1)) nil other)
                      (:distinct m other))
                   (4 (c-count (0 (b2 . 1)) (0 (low . 1) (shift . 1)) (0 (end . 1) (shift . 1)) (0 (v . 1)) other) (:original))
                   (5 (c-count (0 (b . 1)) nil nil nil other) (:distinct m other)
                      (:is (0 (shift . 1))) (:is (0 (b2 . 1) (b . -1))))))

(c-count-theorem c-counted-value-occurs (b low end v)
  (let ((w (ifix (c-occurrence b low end v m))))
    (implies (< 0 (c-counted low end)) (and (<= low w) (< w end) (equal (ifix (c-cell b w m)) v)))))
(c-rule c-count c-counted-value-occurs :triggers ((4 (:original)) (6)))

(c-count-theorem c-cell-is-counted (b low end v i)
  (implies (and (<= low i) (< i end) (equal (ifix (c-cell b i m)) v)) (< 0 (c-counted low end))))
(c-rule c-count c-cell-is-counted :triggers ((4 (c-cell (0 (b . 1)) (0 (i . 1)) m))))

(in-theory (disable c-count c-mismatch c-occurrence))
