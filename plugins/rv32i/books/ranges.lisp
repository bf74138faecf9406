; Ranges of memory: what they hold, and that a write to one leaves the others alone.
; Most rules are disabled here: proving/strategy.lisp turns them on.

(in-package "RV32")

(include-book "symbolic")
(include-book "proving/sums")

(local (in-theory (e/d (collect-like-summands sum-commutes-within negation-moves-in) (exec))))

;; Separation

(defun disjoint-from-each (range others)
  (declare (xargs :mode :program))
  (and others (cons `(disjoint ,@range ,@(car others)) (disjoint-from-each range (cdr others)))))

(defun disjoint-pairs (ranges)
  (declare (xargs :mode :program))
  (and ranges (append (disjoint-from-each (car ranges) (cdr ranges)) (disjoint-pairs (cdr ranges)))))

; (all-disjoint (address size) ...) says that no two of the ranges share a byte.
(defmacro all-disjoint (&rest ranges)
  (declare (xargs :guard (acl2::doublet-listp ranges)))
  `(and ,@(disjoint-pairs ranges)))

; Like disjoint-bounds, but silent about types. A rule that gives (integerp a) makes ACL2 drop that hypothesis,
; and its linear arithmetic then takes a sum with A for a fraction.
(defthmd disjoint-limits
  (implies (disjoint a n b k)
           (and (<= 0 a) (<= 0 n) (<= (+ a n) #x100000000) (<= 0 b) (<= 0 k) (<= (+ b k) #x100000000)))
  :rule-classes :forward-chaining)

(defthmd disjoint-needs-integers
  (implies (not (and (integerp a) (integerp n) (integerp b) (integerp k)))
           (not (disjoint a n b k))))

; This refutes a hypothesis without opening it. Opening each would multiply the cases by four.
(defthmd overlap-is-not-disjoint
  (implies (and (< a (+ b k)) (< b (+ a n)) (< 0 n) (< 0 k))
           (not (disjoint a n b k)))
  :hints (("Goal" :in-theory (enable disjoint))))

(defthmd disjoint-when-empty
  (implies (and (natp a) (<= a #x100000000) (natp b) (natp k) (<= (+ b k) #x100000000))
           (and (disjoint a 0 b k) (disjoint b k a 0)))
  :hints (("Goal" :in-theory (enable disjoint))))

(defun disjoint-goal-p (a n b k mfc state)
  (declare (xargs :mode :program :stobjs state) (ignore state))
  (member-equal `(disjoint ,a ,n ,b ,k) (mfc-clause mfc)))

(defthmd disjoint-goal-opens
  (implies (syntaxp (disjoint-goal-p a n b k mfc state))
           (equal (disjoint a n b k)
                  (and (natp a) (natp n) (<= (+ a n) #x100000000)
                       (natp b) (natp k) (<= (+ b k) #x100000000)
                       (or (<= (+ a n) b) (<= (+ b k) a) (equal n 0) (equal k 0)))))
  :hints (("Goal" :in-theory (enable disjoint))))

;; Single reads

; It comes after byte-read-over-byte-write so that it is tried first, which saves a case split.
(defthm byte-read-beside-byte-write
  (implies (disjoint a 1 b 1)
           (equal (rd-mem 1 a (wr-mem 1 b v m)) (rd-mem 1 a m)))
  :hints (("Goal" :in-theory '(rd-mem-of-wr-mem-disjoint))))

(defund read-of-partial-overlap (n a k b v m)
  (rd-mem n a (wr-mem k b v m)))

(defthmd read-over-write-by-cases
  (implies (and (syntaxp (and (quotep n) (quotep k)))
                (member n '(1 2 4)) (natp k) (integerp v)
                (integerp a) (<= 0 a) (<= (+ a n) #x100000000)
                (integerp b) (<= 0 b) (<= (+ b k) #x100000000))
           (equal (rd-mem n a (wr-mem k b v m))
                  (cond ((or (<= (+ a n) b) (<= (+ b k) a)) (rd-mem n a m))
                        ((and (equal n k) (equal a b)) (if (equal n 4) (u32 v) (mod v (expt 256 n))))
                        (t (read-of-partial-overlap n a k b v m)))))
  :hints (("Goal" :in-theory (e/d (read-of-partial-overlap) (byte-read-over-byte-write)))))

(defun bind-simpler-addresses (address reads)
  (declare (xargs :mode :program))
  (and reads
       (let ((other (third (car reads)))
             (more (bind-simpler-addresses address (cdr reads))))
         (if (and (term-order other address) (variable-summands (summands-of-difference other address)))
             (add-to-set-equal `((b . ,other)) more)
           more))))

(defun bind-addresses-in-goal (address mfc state)
  (declare (xargs :mode :program :stobjs state) (ignore state))
  (bind-simpler-addresses address (subterms-calling-in-list '(rd-mem) (mfc-clause mfc) nil)))

; Two reads in a goal become one term where linear arithmetic shows that their addresses are equal.
(defthmd reads-at-equal-addresses
  (implies (and (bind-free (bind-addresses-in-goal a mfc state) (b))
                (<= a b) (<= b a) (integerp a) (integerp b))
           (equal (rd-mem n a m) (rd-mem n b m))))

;; What a routine may write. RANGES is a list of (address . size), or T for all of memory.

(defun address-in-ranges (address ranges)
  (and (consp ranges)
       (or (and (<= (caar ranges) address) (< address (+ (caar ranges) (cdar ranges))))
           (address-in-ranges address (cdr ranges)))))

(defun-sk unchanged-outside (ranges m m-before)
  (forall address
          (implies (and (not (eq ranges t)) (u32p address) (not (address-in-ranges address ranges)))
                   (equal (rd-byte address m) (rd-byte address m-before))))
  :rewrite :direct)

(in-theory (disable unchanged-outside unchanged-outside-necc))

; The SIZE bytes at ADDRESS are in none of RANGES.
(defun outside-ranges (address size ranges)
  (if (atom ranges)
      (and (null ranges) (natp address) (natp size) (<= (+ address size) #x100000000))
    (and (disjoint address size (caar ranges) (cdar ranges))
         (outside-ranges address size (cdr ranges)))))

; The SIZE bytes at ADDRESS are all in one of RANGES.
(defun inside-ranges (address size ranges)
  (if (atom ranges)
      (or (eq ranges t) (equal size 0))
    (or (and (<= (caar ranges) address)
             (<= (+ address size) (+ (caar ranges) (cdar ranges)))
             (natp address)
             (<= (+ address size) #x100000000))
        (inside-ranges address size (cdr ranges)))))

(defun all-inside-ranges (inner ranges)
  (if (atom inner)
      (null inner)
    (and (inside-ranges (caar inner) (cdar inner) ranges) (all-inside-ranges (cdr inner) ranges))))

(defthm unchanged-outside-everything
  (unchanged-outside t m m-before)
  :hints (("Goal" :in-theory (enable unchanged-outside))))

(defthm unchanged-outside-reflexive
  (unchanged-outside ranges m m)
  :hints (("Goal" :in-theory (enable unchanged-outside))))

(local
 (encapsulate ()
   (local (in-theory (enable disjoint)))

   (defthm outside-ranges-bounds
     (implies (outside-ranges a n ranges)
              (and (integerp a) (<= 0 a) (integerp n) (<= 0 n) (<= (+ a n) #x100000000) (true-listp ranges)))
     :rule-classes :forward-chaining)

   (defthm part-of-outside-ranges
     (implies (and (outside-ranges a n ranges) (<= a b) (<= (+ b k) (+ a n)) (integerp b) (natp k))
              (outside-ranges b k ranges)))

   (defthm first-address-outside-ranges
     (implies (and (outside-ranges a n ranges) (< 0 n))
              (not (address-in-ranges a ranges))))

   (defthm address-inside-ranges
     (implies (and (inside-ranges a n ranges) (<= a x) (< x (+ a n)) (true-listp ranges))
              (address-in-ranges x ranges)))

   (defthm address-of-inner-ranges
     (implies (and (all-inside-ranges inner ranges) (address-in-ranges x inner) (true-listp ranges))
              (address-in-ranges x ranges)))

   (defthm inside-ranges-bounds
     (implies (and (inside-ranges a n ranges) (true-listp ranges) (not (equal n 0)))
              (and (integerp a) (<= 0 a) (<= (+ a n) #x100000000)))
     :rule-classes nil)

   (defthm byte-beside-wr-mem
     (implies (and (u32p x) (natp a) (<= (+ a n) #x100000000) (or (< x a) (<= (+ a n) x)))
              (equal (rd-byte x (wr-mem n a v m)) (rd-byte x m)))
     :hints (("Goal" :in-theory (enable wr-mem))))))

(defthmd unchanged-outside-of-wr-mem
  (implies (and (unchanged-outside ranges m m-before)
                (inside-ranges a n ranges)
                (posp n)
                (or (eq ranges t) (true-listp ranges)))
           (unchanged-outside ranges (wr-mem n a v m) m-before))
  :hints (("Goal" :expand ((unchanged-outside ranges (wr-mem n a v m) m-before))
                  :use (inside-ranges-bounds
                        (:instance address-inside-ranges
                                   (x (unchanged-outside-witness ranges (wr-mem n a v m) m-before))))
                  :in-theory (e/d (unchanged-outside-necc) (address-inside-ranges inside-ranges)))))

(defthmd unchanged-outside-in-turn
  (implies (and (unchanged-outside inner m m-between)
                (unchanged-outside ranges m-between m-before)
                (all-inside-ranges inner ranges)
                (or (eq ranges t) (true-listp ranges)))
           (unchanged-outside ranges m m-before))
  :hints (("Goal" :expand ((unchanged-outside ranges m m-before))
                  :use ((:instance unchanged-outside-necc (ranges inner) (m-before m-between)
                                   (address (unchanged-outside-witness ranges m m-before)))
                        (:instance unchanged-outside-necc (m m-between)
                                   (address (unchanged-outside-witness ranges m m-before)))))))

(defthm rd-mem-outside-writes
  (implies (and (unchanged-outside ranges m m-before)
                (syntaxp (not (equal m m-before)))
                (outside-ranges a n ranges))
           (equal (rd-mem n a m) (rd-mem n a m-before)))
  :hints (("Goal" :induct (rd-mem n a m) :in-theory (e/d (rd-mem) (outside-ranges)))
          '(:use ((:instance unchanged-outside-necc (address a))))))

(defthmd code-at-outside-writes
  (implies (and (unchanged-outside ranges m m-before)
                (outside-ranges start size ranges)
                (code-within code start size)
                (code-at code m-before))
           (code-at code m))
  :hints (("Goal" :induct (code-at code m) :in-theory (e/d (code-at code-within) (outside-ranges)))))

(defthm ranges-written-out
  (and (equal (outside-ranges a n (cons range more))
              (and (disjoint a n (car range) (cdr range)) (outside-ranges a n more)))
       (equal (outside-ranges a n nil) (and (natp a) (natp n) (<= (+ a n) #x100000000)))
       (equal (inside-ranges a n (cons range more))
              (or (and (<= (car range) a) (<= (+ a n) (+ (car range) (cdr range)))
                       (natp a) (<= (+ a n) #x100000000))
                  (inside-ranges a n more)))
       (equal (inside-ranges a n nil) (equal n 0))
       (inside-ranges a n t)
       (equal (all-inside-ranges (cons range more) ranges)
              (and (inside-ranges (car range) (cdr range) ranges) (all-inside-ranges more ranges)))
       (all-inside-ranges nil ranges)))

(in-theory (disable outside-ranges inside-ranges all-inside-ranges address-in-ranges))

;; What a range holds

; Each of the SIZE bytes at ADDRESS is VALUE.
(defun bytes-all-equal (address size value m)
  (declare (xargs :guard (and (integerp address) (natp size))))
  (or (zp size)
      (and (bytes-all-equal address (1- size) value m)
           (equal (rd-mem 1 (+ address size -1) m) value))))

(defun bytes-all-nonzero (address size m)
  (declare (xargs :guard (and (integerp address) (natp size))))
  (or (zp size)
      (and (bytes-all-nonzero address (1- size) m)
           (not (equal (rd-mem 1 (+ address size -1) m) 0)))))

; At ADDRESS there are LENGTH bytes that are not zero and then a zero, all below the top of memory.
(defun c-string-at (address length m)
  (declare (xargs :guard t))
  (and (natp address)
       (natp length)
       (< (+ address length) #x100000000)
       (bytes-all-nonzero address length m)
       (equal (rd-mem 1 (+ address length) m) 0)))

(local (in-theory (disable byte-read-over-byte-write)))

(local (defun count-down (n) (or (zp n) (count-down (1- n)))))

(defthm rd-bytes-beside-write
  (implies (disjoint a n b k)
           (equal (rd-bytes n a (wr-mem k b v m)) (rd-bytes n a m)))
  :hints (("Goal" :induct (rd-bytes n a m))))

(defthm byte-tests-beside-write
  (implies (disjoint a n b k)
           (and (equal (bytes-all-equal a n value (wr-mem k b v m)) (bytes-all-equal a n value m))
                (equal (bytes-all-nonzero a n (wr-mem k b v m)) (bytes-all-nonzero a n m))))
  :hints (("Goal" :induct (count-down n))))

(defthm rd-bytes-outside-writes
  (implies (and (unchanged-outside ranges m m-before)
                (syntaxp (not (equal m m-before)))
                (outside-ranges a n ranges))
           (equal (rd-bytes n a m) (rd-bytes n a m-before)))
  :hints (("Goal" :induct (rd-bytes n a m))))

(defthm byte-tests-outside-writes
  (implies (and (unchanged-outside ranges m m-before)
                (syntaxp (not (equal m m-before)))
                (outside-ranges a n ranges))
           (and (equal (bytes-all-equal a n value m) (bytes-all-equal a n value m-before))
                (equal (bytes-all-nonzero a n m) (bytes-all-nonzero a n m-before))))
  :hints (("Goal" :induct (count-down n))))

(defthm empty-ranges
  (implies (<= n 0)
           (and (equal (rd-bytes n a m) nil)
                (bytes-all-equal a n value m)
                (bytes-all-nonzero a n m))))

(defthm byte-of-equal-bytes
  (implies (and (bytes-all-equal a n value m) (<= a x) (< x (+ a n)) (integerp x) (integerp a) (integerp n))
           (equal (rd-mem 1 x m) value)))

(defthm byte-of-nonzero-bytes
  (implies (and (bytes-all-nonzero a n m) (<= a x) (< x (+ a n)) (integerp x) (integerp a) (integerp n))
           (not (equal (rd-mem 1 x m) 0))))

(defthm c-string-bounds
  (implies (c-string-at a n m)
           (and (integerp a) (<= 0 a) (integerp n) (<= 0 n) (< (+ a n) #x100000000)))
  :rule-classes :forward-chaining)

(defthmd c-string-limits
  (implies (c-string-at a n m)
           (and (<= 0 a) (<= 0 n) (< (+ a n) #x100000000)))
  :rule-classes :forward-chaining)

(defthmd c-string-needs-integers
  (implies (not (and (integerp a) (integerp n)))
           (not (c-string-at a n m))))

(defthm zero-byte-of-c-string
  (implies (and (c-string-at a n m) (<= a x) (<= x (+ a n)) (integerp x))
           (equal (equal (rd-mem 1 x m) 0) (equal x (+ a n)))))

(local
 (defthm part-of-nonzero-bytes
   (implies (and (bytes-all-nonzero a n m) (<= a b) (<= (+ b k) (+ a n)) (integerp a) (integerp n) (integerp b))
            (bytes-all-nonzero b k m))
   :hints (("Goal" :induct (count-down k)))))

(defthm end-of-c-string
  (implies (and (c-string-at a n m) (<= a b) (<= 0 k) (<= (+ a n) (+ b k)) (<= (+ b k) (+ a n))
                (integerp b) (integerp k))
           (c-string-at b k m))
  :hints (("Goal" :cases ((equal (+ b k) (+ a n))) :in-theory (disable zero-byte-of-c-string))))

(defthm c-string-beside-write
  (implies (and (disjoint a (+ 1 n) b k) (natp n))
           (equal (c-string-at a n (wr-mem k b v m)) (c-string-at a n m))))

(defthm c-string-outside-writes
  (implies (and (unchanged-outside ranges m m-before)
                (syntaxp (not (equal m m-before)))
                (outside-ranges a (+ 1 n) ranges)
                (natp n))
           (equal (c-string-at a n m) (c-string-at a n m-before))))

(local
 (encapsulate ()
   (defun along-both (i n a b)
     (if (zp i) (list n a b) (along-both (1- i) (1- n) (1+ a) (1+ b))))

   (defthm byte-of-equal-ranges
     (implies (and (equal (rd-bytes n a m) (rd-bytes n b m2)) (natp i) (< i n) (integerp n) (integerp a) (integerp b))
              (equal (rd-mem 1 (+ a i) m) (rd-mem 1 (+ b i) m2)))
     :rule-classes nil
     :hints (("Goal" :induct (along-both i n a b) :expand ((rd-bytes n a m) (rd-bytes n b m2)))))

   (defthm nth-of-rd-bytes
     (implies (and (natp i) (< i n) (integerp n) (integerp a))
              (equal (nth i (rd-bytes n a m)) (rd-mem 1 (+ a i) m)))
     :hints (("Goal" :induct (along-both i n a a) :expand ((rd-bytes n a m)))))

   (defthmd rd-byte-as-rd-mem
     (equal (rd-byte a m) (rd-mem 1 a m))
     :hints (("Goal" :expand ((:free (n a) (rd-mem n a m))))))))

; A table of constants, read at an index that is not constant.
(defthmd byte-of-known-range
  (implies (and (equal (rd-bytes n a m) bytes)
                (syntaxp (quotep bytes))
                (<= a x) (< x (+ a n))
                (integerp x) (integerp n) (integerp a))
           (equal (rd-mem 1 x m) (nth (- x a) bytes)))
  :hints (("Goal" :in-theory (disable rd-bytes))))

; proving/strategy.lisp names the memories OLD-MEM, MEM, MEM-AFTER-CALL-1 and so on.
(defun later-memory-p (m other)
  (declare (xargs :mode :program))
  (and (symbolp m) (symbolp other) (not (eq m 'old-mem)) (or (eq other 'old-mem) (symbol< other m))))

(defthmd read-of-copied-range
  (implies (and (equal (rd-bytes n a m) (rd-bytes n b m2))
                (syntaxp (later-memory-p m m2))
                (<= a x) (<= (+ x k) (+ a n))
                (integerp x) (integerp n) (integerp a) (integerp b))
           (equal (rd-mem k x m) (rd-mem k (+ x b (- a)) m2)))
  :hints (("Goal" :induct (rd-mem k x m) :in-theory (e/d ((:i rd-mem) rd-byte-as-rd-mem) (rd-bytes)))
          '(:use ((:instance byte-of-equal-ranges (i (- x a)))
                  (:instance rd-mem (n k) (address x))
                  (:instance rd-mem (n k) (address (+ x b (- a))) (m m2))))))

;; A loop makes a range longer, a few bytes at a time.

(defund with-last-byte (bytes byte)
  (append bytes (list byte)))

(defthm equal-of-with-last-byte
  (implies (and (true-listp x) (true-listp y))
           (equal (equal (with-last-byte x a) (with-last-byte y b))
                  (and (equal x y) (equal a b))))
  :hints (("Goal" :in-theory (enable with-last-byte) :induct (pairlis$ x y))))

(defun slightly-longer-than-one-of (size calls)
  (declare (xargs :mode :program))
  (and calls
       (let* ((other (if (eq (caar calls) 'rd-bytes) (second (car calls)) (third (car calls))))
              (difference (summands-of-difference size other)))
         (or (and (not (variable-summands difference))
                  (<= 1 (constant-summand difference))
                  (<= (constant-summand difference) 16))
             (slightly-longer-than-one-of size (cdr calls))))))

(defun grown-range-p (name size mfc state)
  (declare (xargs :mode :program :stobjs state) (ignore state))
  (or (and (quotep size) (member (cadr size) (if (eq name 'rd-bytes) '(1) '(1 2 3 4))))
      (slightly-longer-than-one-of size (subterms-calling-in-list (list name) (mfc-clause mfc) nil))))

(defthmd rd-bytes-grows
  (implies (and (syntaxp (grown-range-p 'rd-bytes n mfc state)) (integerp n) (< 0 n) (integerp a))
           (equal (rd-bytes n a m) (with-last-byte (rd-bytes (1- n) a m) (rd-mem 1 (+ a n -1) m))))
  :hints (("Goal" :in-theory (enable with-last-byte) :induct (rd-bytes n a m))))

(defthmd equal-bytes-grow
  (implies (and (syntaxp (grown-range-p 'bytes-all-equal n mfc state)) (integerp n) (< 0 n))
           (equal (bytes-all-equal a n value m)
                  (and (bytes-all-equal a (1- n) value m) (equal (rd-mem 1 (+ a n -1) m) value)))))

(defthmd nonzero-bytes-grow
  (implies (and (syntaxp (grown-range-p 'bytes-all-nonzero n mfc state)) (integerp n) (< 0 n))
           (equal (bytes-all-nonzero a n m)
                  (and (bytes-all-nonzero a (1- n) m) (not (equal (rd-mem 1 (+ a n -1) m) 0))))))

; A call makes it longer by a whole range.
(defthmd equal-bytes-end-in-known-range
  (implies (and (bytes-all-equal b k value m)
                (< b (+ a n)) (<= (+ a n) (+ b k))
                (integerp a) (integerp n) (integerp b) (integerp k))
           (equal (bytes-all-equal a n value m) (bytes-all-equal a (- b a) value m)))
  :hints (("Goal" :induct (count-down n))))

(in-theory (disable bytes-all-equal bytes-all-nonzero c-string-at))
