; Lemmas about arrays and Java's arithmetic, for books that include it in place of top.lisp.
;
; With them, a proof sees an array as the list (jvm-elements ref heap), and never the object behind it.
; They change the form of goals, which a proof that includes only top.lisp may rely on.

(in-package "M5")

(include-book "top")

; ---- Integers

(local (in-theory (disable floor mod)))

(local (defthm mod-of-a-small-negative
         (implies (and (integerp x) (integerp m) (< x 0) (<= (- m) x))
                  (equal (mod x m) (+ x m)))))

(defthm jvm-long-fix-in-range
  (implies (and (integerp x) (<= (- (expt 2 63)) x) (< x (expt 2 63)))
           (equal (long-fix x) x))
  :hints (("Goal" :cases ((< x 0)))))

(defthm jvm-long-fix-range
  (and (<= (- (expt 2 63)) (long-fix x)) (< (long-fix x) (expt 2 63)))
  :rule-classes :linear)

(defthm jvm-int-fix-range
  (and (<= (- (expt 2 31)) (int-fix x)) (< (int-fix x) (expt 2 31)))
  :rule-classes :linear
  :hints (("Goal" :use int-lemma1 :in-theory '(intp))))

(defthm jvm-fixes-are-integers
  (and (integerp (int-fix x)) (integerp (long-fix x)))
  :rule-classes ((:type-prescription :corollary (integerp (int-fix x)))
                 (:type-prescription :corollary (integerp (long-fix x)))))

(defthm jvm-shr-is-floor
  (implies (and (integerp x) (natp n))
           (equal (shr x n) (floor x (expt 2 n))))
  :hints (("Goal" :in-theory (enable floor))))

(defthm jvm-unsigned-half
  ; (low + high) >>> 1 is the middle, even if the sum overflows.
  (implies (and (natp x) (< x (expt 2 32)))
           (equal (iushr (int-fix x) 1) (floor x 2)))
  :hints (("Goal" :in-theory (e/d (int-fix) (shr)))))

(defthm jvm-half-bounds
  (implies (integerp x)
           (and (<= (* 2 (floor x 2)) x) (<= x (+ 1 (* 2 (floor x 2))))))
  :rule-classes ((:linear :trigger-terms ((floor x 2)))))

(defthm jvm-truncate-is-floor
  (implies (and (natp x) (natp y))
           (equal (truncate x y) (floor x y)))
  :hints (("Goal" :in-theory (enable floor truncate))))

(defthm jvm-rem-is-mod
  (implies (and (natp x) (natp y))
           (equal (rem x y) (mod x y)))
  :hints (("Goal" :in-theory (union-theories '(rem mod jvm-truncate-is-floor) (theory 'minimal-theory)))))

; ---- Lists

(defthm jvm-len-of-update-nth
  (implies (and (natp index) (< index (len items)))
           (equal (len (update-nth index value items)) (len items))))

(local (defthm cons-onto-copies
         (equal (make-list-ac count value (cons value rest)) (cons value (make-list-ac count value rest)))))

(local (defthm copies-unfold
         (equal (jvm-copies count value)
                (if (zp count) nil (cons value (jvm-copies (- count 1) value))))
         :rule-classes :definition
         :hints (("Goal" :in-theory (enable jvm-copies)))))

(local (defun count-down (index count)
         (if (zp count) index (count-down (- index 1) (- count 1)))))

(defthm jvm-len-of-copies
  (equal (len (jvm-copies count value)) (nfix count))
  :hints (("Goal" :induct (count-down 0 count))))

(defthm jvm-nth-of-copies
  (implies (and (natp index) (natp count) (< index count))
           (equal (nth index (jvm-copies count value)) value))
  :hints (("Goal" :induct (count-down index count) :in-theory (enable nth))))

(defun jvm-first-difference (xs ys)
  (if (and (consp xs) (equal (car xs) (car ys))) (+ 1 (jvm-first-difference (cdr xs) (cdr ys))) 0))

(defthm jvm-equal-by-elements
  ; Use an instance of this to show two lists equal, one index at a time.
  (let ((index (jvm-first-difference xs ys)))
    (implies (and (true-listp xs) (true-listp ys) (equal (len xs) (len ys))
                  (implies (< index (len xs)) (equal (nth index xs) (nth index ys))))
             (equal xs ys)))
  :rule-classes nil)

(defun jvm-elementsp (type items)
  (if (consp items)
      (and (or (not (symbolp type)) (jvm-primitivep type (car items)))
           (jvm-elementsp type (cdr items)))
    (null items)))

(local (in-theory (disable jvm-primitivep)))

(defthm jvm-elementsp-of-update-nth
  (implies (and (jvm-elementsp type items) (natp index) (< index (len items))
                (or (not (symbolp type)) (jvm-primitivep type value)))
           (jvm-elementsp type (update-nth index value items))))

(defthm jvm-primitivep-of-nth
  (implies (and (jvm-elementsp type items) (symbolp type) (natp index) (< index (len items)))
           (jvm-primitivep type (nth index items)))
  :hints (("Goal" :in-theory (enable nth))))

(local (defthm elementsp-of-copies
         (implies (or (not (symbolp type)) (jvm-primitivep type value))
                  (jvm-elementsp type (jvm-copies count value)))
         :hints (("Goal" :induct (count-down 0 count)))))

(local (defthm elementsp-is-a-list
         (implies (jvm-elementsp type items) (true-listp items))))

; ---- Arrays

(defun jvm-arrayp (type ref heap)
  ; REF is an array whose elements have this type, such as T_INT or "java.lang.String".
  (and (natp (cadr ref))
       (< (cadr ref) (len heap))
       (equal (jvm-element-type ref heap) type)
       (jvm-elementsp type (jvm-elements ref heap))
       (equal (jvm-length ref heap) (len (jvm-elements ref heap)))
       (< (len (jvm-elements ref heap)) (expt 2 31))))

(local (defthm len-of-bind
         (<= (len alist) (len (bind key value alist)))
         :rule-classes :linear))

(defmacro jvm-array-accessor-lemmas (name accessor after-store of-new)
  `(defthm ,name
     (and (equal (,accessor ref (jvm-with-elements other items heap))
                 (if (equal (cadr ref) (cadr other)) ,after-store (,accessor ref heap)))
          (equal (,accessor ref (jvm-new-array type count heap))
                 (if (equal (cadr ref) (len heap)) ,of-new (,accessor ref heap)))
          (implies (not (equal (cadr ref) address))
                   (equal (,accessor ref (bind address object heap)) (,accessor ref heap)))
          ; A write to a field.
          (implies (not (equal class "ARRAY"))
                   (equal (,accessor ref (bind address (bind class fields (cdr (assoc-equal address heap))) heap))
                          (,accessor ref heap))))
     :hints (("Goal" :in-theory (disable copies-unfold bind len)))))

(jvm-array-accessor-lemmas jvm-elements-after-writes jvm-elements items (jvm-copies count (jvm-default type)))
(jvm-array-accessor-lemmas jvm-length-after-writes jvm-length (jvm-length ref heap) (nfix count))
(jvm-array-accessor-lemmas jvm-element-type-after-writes jvm-element-type (jvm-element-type ref heap) type)

(defthm jvm-second-store-wins
  (equal (jvm-with-elements ref second (jvm-with-elements ref first heap))
         (jvm-with-elements ref second heap)))

(defthm jvm-store-keeps-fields
  (implies (not (equal class "ARRAY"))
           (equal (assoc-equal class (cdr (assoc-equal address (jvm-with-elements ref items heap))))
                  (assoc-equal class (cdr (assoc-equal address heap))))))

(defthm jvm-store-keeps-objects
  (implies (cdr (assoc-equal address heap))
           (cdr (assoc-equal address (jvm-with-elements ref items heap)))))

(local (defthm writes-keep-addresses
         (and (<= (len heap) (len (jvm-with-elements ref items heap)))
              (<= (len heap) (len (jvm-new-array type count heap))))
         :rule-classes ((:linear :corollary (<= (len heap) (len (jvm-with-elements ref items heap))))
                        (:linear :corollary (<= (len heap) (len (jvm-new-array type count heap)))))))

(in-theory (disable jvm-elements jvm-length jvm-element-type jvm-with-elements))

; ---- Allocation

(defun jvm-numberedp (heap first)
  (if (consp heap)
      (and (equal (caar heap) first) (jvm-numberedp (cdr heap) (+ 1 first)))
    (null heap)))

(defun jvm-heapp (heap)
  ; True in every run.  A proof needs it to know that a new object is none of the old ones.
  (jvm-numberedp heap 0))

(local (defthm numbered-addresses
         (implies (and (jvm-numberedp heap first) (natp first))
                  (and (iff (assoc-equal address heap)
                            (and (integerp address) (<= first address) (< address (+ first (len heap)))))
                       (equal (jvm-unused heap) (if (consp heap) (+ first (len heap)) 0))))
         :hints (("Goal" :in-theory (enable jvm-unused)))))

(local (defthm numbered-after-bind
         (implies (and (jvm-numberedp heap first) (natp first)
                       (integerp address) (<= first address) (<= address (+ first (len heap))))
                  (and (jvm-numberedp (bind address object heap) first)
                       (equal (len (bind address object heap))
                              (if (equal address (+ first (len heap))) (+ 1 (len heap)) (len heap)))))
         :hints (("Goal" :induct (jvm-numberedp heap first)))))

(defthm jvm-heapp-after-bind
  (implies (and (jvm-heapp heap) (natp address) (<= address (len heap)))
           (and (jvm-heapp (bind address object heap))
                (equal (len (bind address object heap))
                       (if (equal address (len heap)) (+ 1 (len heap)) (len heap))))))

(defthm jvm-heapp-addresses
  (implies (jvm-heapp heap)
           (and (iff (assoc-equal address heap) (and (natp address) (< address (len heap))))
                (equal (jvm-unused heap) (len heap)))))

(in-theory (disable jvm-heapp))

(defthm jvm-heapp-after-new-array
  (implies (jvm-heapp heap)
           (and (jvm-heapp (jvm-new-array type count heap))
                (equal (len (jvm-new-array type count heap)) (+ 1 (len heap))))))

(defthm jvm-heapp-after-store
  (implies (and (jvm-heapp heap) (natp (cadr ref)) (< (cadr ref) (len heap)))
           (and (jvm-heapp (jvm-with-elements ref items heap))
                (equal (len (jvm-with-elements ref items heap)) (len heap))))
  :hints (("Goal" :in-theory (enable jvm-with-elements))))

(in-theory (disable jvm-new-array))

; ---- What an array is known to be

(local (in-theory (disable copies-unfold)))

(defthm jvm-arrayp-facts
  (implies (jvm-arrayp type ref heap)
           (and (natp (cadr ref))
                (< (cadr ref) (len heap))
                (not (equal ref '(ref -1)))
                (true-listp (jvm-elements ref heap))
                (jvm-elementsp type (jvm-elements ref heap))
                (< (len (jvm-elements ref heap)) 2147483648)))
  :rule-classes :forward-chaining)

(defthm jvm-arrayp-shape
  (implies (jvm-arrayp type ref heap)
           (and (equal (jvm-length ref heap) (len (jvm-elements ref heap)))
                (equal (jvm-element-type ref heap) type))))

(defthm jvm-arrayp-after-store
  (implies (and (jvm-arrayp type ref heap)
                (or (not (equal (cadr ref) (cadr other)))
                    (and (jvm-elementsp type items) (equal (len items) (len (jvm-elements ref heap))))))
           (jvm-arrayp type ref (jvm-with-elements other items heap))))

(defthm jvm-arrayp-after-other-writes
  (implies (jvm-arrayp type ref heap)
           (and (jvm-arrayp type ref (jvm-new-array other count heap))
                (implies (not (equal (cadr ref) address))
                         (jvm-arrayp type ref (bind address object heap)))
                (implies (not (equal class "ARRAY"))
                         (jvm-arrayp type ref
                                     (bind address (bind class fields (cdr (assoc-equal address heap))) heap))))))

(defthm jvm-arrayp-of-new-array
  (implies (and (jvm-heapp heap) (equal (cadr ref) (len heap)) (natp count) (< count (expt 2 31)))
           (jvm-arrayp type ref (jvm-new-array type count heap)))
  :hints (("Goal" :in-theory (enable jvm-primitivep))))

(defmacro jvm-element-lemma (name type bits)
  `(defthm ,name
     (implies (and (jvm-elementsp ',type items) (natp index) (< index (len items)))
              (and (integerp (nth index items))
                   (<= (- (expt 2 ,bits)) (nth index items))
                   (< (nth index items) (expt 2 ,bits))))
     :rule-classes (:rewrite
                    (:rewrite :corollary (implies (and (jvm-elementsp ',type items) (natp index) (< index (len items)))
                                                  (and (rationalp (nth index items)) (acl2-numberp (nth index items)))))
                    (:linear :corollary (implies (and (jvm-elementsp ',type items) (natp index) (< index (len items)))
                                                 (and (<= (- (expt 2 ,bits)) (nth index items))
                                                      (< (nth index items) (expt 2 ,bits))))))
     :hints (("Goal" :use (:instance jvm-primitivep-of-nth (type ',type))
              :in-theory (e/d (jvm-primitivep intp) (jvm-primitivep-of-nth))))))

(jvm-element-lemma jvm-element-is-an-int t_int 31)
(jvm-element-lemma jvm-element-is-a-long t_long 63)

(in-theory (e/d (intp) (jvm-arrayp jvm-elementsp long-fix iushr shr floor mod truncate rem update-nth)))
