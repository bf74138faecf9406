; Rules for symbolic execution. A step is taken only when the pc and the word there are constants, so
; decoding is plain evaluation and the inversion theorems are not needed.

(in-package "RV32")

(include-book "model")

;; Words

(encapsulate ()
  (local (include-book "arithmetic-5/top" :dir :system))

  (defthm fold-constants-in-sum
    (implies (syntaxp (and (quotep x) (quotep y)))
             (equal (+ x (+ y z)) (+ (+ x y) z))))

  ; A register that holds a small negative number subtracts. Other large constants are likely addresses.
  (defthm u32-of-negative-addend
    (implies (and (syntaxp (quotep k)) (u32p k) (<= #xfffff800 k) (integerp x))
             (equal (u32 (+ k x)) (u32 (+ (- k #x100000000) x))))
    :hints (("Goal" :in-theory (enable u32))))

  ; Binds Y to the argument of a summand (u32 y), and OTHERS to the sum without it.
  (defun find-wrapped-summand (sum passed)
    (declare (xargs :mode :program))
    (case-match sum
      (('u32 y) (and passed `((y . ,y) (others . ,passed))))
      (('binary-+ ('u32 y) more) `((y . ,y) (others . ,(if passed `(binary-+ ,passed ,more) more))))
      (('binary-+ x more) (find-wrapped-summand more (if passed `(binary-+ ,passed ,x) x)))))

  (defthm u32-of-longer-sum-with-u32
    (implies (and (bind-free (find-wrapped-summand sum nil) (y others))
                  (integerp y)
                  (integerp others)
                  (equal sum (+ others (u32 y))))
             (equal (u32 sum) (u32 (+ others y)))))

  (defthm u32-of-product-with-u32
    (implies (and (integerp x) (integerp y))
             (and (equal (u32 (* x (u32 y))) (u32 (* x y)))
                  (equal (u32 (* (u32 y) x)) (u32 (* y x)))))
    :hints (("Goal" :in-theory (enable u32))))

  (defthm s32-of-small
    (implies (and (integerp x) (<= 0 x) (< x #x80000000))
             (equal (s32 x) x))
    :hints (("Goal" :in-theory (enable s32))))

  (defthm s32-of-u32
    (equal (s32 (u32 x)) (s32 x))
    :hints (("Goal" :in-theory (enable s32))))

  (defthm s32-bounds
    (and (<= #x-80000000 (s32 x)) (< (s32 x) #x80000000))
    :rule-classes :linear
    :hints (("Goal" :in-theory (enable s32))))

  (defthm clear-bit-0-of-aligned
    (implies (and (aligned x) (integerp x))
             (equal (clear-bit-0 x) x))
    :hints (("Goal" :in-theory (enable aligned clear-bit-0))))

  (defthm rd-mem-bounds
    (and (< (rd-mem 1 a m) #x100) (< (rd-mem 2 a m) #x10000) (< (rd-mem 4 a m) #x100000000))
    :rule-classes :linear
    :hints (("Goal" :use ((:instance rd-mem-bound (n 1)) (:instance rd-mem-bound (n 2))
                          (:instance rd-mem-bound (n 4))))))

  (defthm rd-mem-of-wr-mem-word
    (implies (and (integerp a) (integerp v))
             (equal (rd-mem 4 a (wr-mem 4 a v m)) (u32 v)))
    :hints (("Goal" :in-theory (enable u32))))

  (defthm byte-read-over-byte-write
    (equal (rd-mem 1 a (wr-mem 1 b v m))
           (if (equal (u32 a) (u32 b)) (mod (ifix v) 256) (rd-mem 1 a m)))
    :hints (("Goal" :expand ((:free (n a m) (rd-mem n a m)) (:free (n b v) (wr-mem n b v m))))))

  (defthm mod-of-small
    (implies (and (integerp x) (integerp limit) (<= 0 x) (< x limit))
             (equal (mod x limit) x))))

(in-theory (disable mod floor ash logand logior logxor rd-mem-bound))

;; Ranges of memory

(encapsulate ()
  (local (in-theory (enable disjoint)))

  (defthm disjoint-bounds
    (implies (disjoint a n b k)
             (and (integerp a) (<= 0 a) (integerp n) (<= 0 n) (<= (+ a n) #x100000000)
                  (integerp b) (<= 0 b) (integerp k) (<= 0 k) (<= (+ b k) #x100000000)))
    :rule-classes :forward-chaining)

  (defthm disjoint-when-below
    (implies (and (<= (+ a n) b) (natp a) (natp n) (natp b) (natp k) (<= (+ b k) #x100000000))
             (and (disjoint a n b k) (disjoint b k a n))))

  (defthm disjoint-within
    (implies (and (disjoint a0 n0 b0 k0)
                  (<= a0 a) (<= (+ a n) (+ a0 n0)) (<= b0 b) (<= (+ b k) (+ b0 k0))
                  (integerp a) (natp n) (integerp b) (natp k))
             (and (disjoint a n b k) (disjoint b k a n)))))

;; Code in memory

; Whether the words of CODE lie within the SIZE bytes at START.
(defun code-within (code start size)
  (or (endp code)
      (and (integerp (caar code))
           (<= start (caar code))
           (<= (+ 4 (caar code)) (+ start size))
           (code-within (cdr code) start size))))

(defun code-start (code)
  (if (endp (cdr code)) (caar code) (min (caar code) (code-start (cdr code)))))

(defun code-end (code)
  (if (endp code) 0 (max (+ 4 (caar code)) (code-end (cdr code)))))

(defthm fetch-from-code
  (implies (and (syntaxp (quotep address))
                (code-at code m)
                (syntaxp (quotep code))
                (integerp address)
                (assoc-equal address code))
           (equal (rd-mem 4 address m) (cdr (assoc-equal address code))))
  :hints (("Goal" :in-theory (enable code-at))))

(local
 (defthm code-at-of-wr-mem-outside
   (implies (and (disjoint a n start size) (code-within code start size))
            (equal (code-at code (wr-mem n a v m)) (code-at code m)))
   :hints (("Goal" :induct (code-at code m) :in-theory (enable code-at)))))

(defthm code-at-of-wr-mem
  (implies (and (syntaxp (quotep code))
                (equal start (code-start code))
                (equal size (- (code-end code) start))
                (disjoint a n start size)
                (code-within code start size))
           (equal (code-at code (wr-mem n a v m)) (code-at code m)))
  :hints (("Goal" :in-theory '(code-at-of-wr-mem-outside))))

(in-theory (disable code-within code-start code-end))

;; Registers that a routine leaves alone

(defun same-regs (numbers s s-in)
  (or (endp numbers)
      (and (equal (reg (car numbers) s) (reg (car numbers) s-in))
           (same-regs (cdr numbers) s s-in))))

(defthm same-regs-reflexive
  (same-regs numbers s s))

(defthm reg-when-same-regs
  (implies (and (same-regs numbers s s-in)
                (syntaxp (and (quotep numbers) (not (equal s s-in))))
                (member-equal i numbers))
           (equal (reg i s) (reg i s-in))))

(defthm same-regs-of-writes
  (and (equal (same-regs numbers (set-pc v s) s-in) (same-regs numbers s s-in))
       (equal (same-regs numbers (set-mem v s) s-in) (same-regs numbers s s-in))
       (equal (same-regs numbers (set-halt v s) s-in) (same-regs numbers s s-in))))

(defthm same-regs-of-set-reg
  (implies (not (member-equal i numbers))
           (equal (same-regs numbers (set-reg i v s) s-in) (same-regs numbers s s-in))))

(in-theory (disable same-regs))

;; Steps and runs

(defthm rv-step-at-known-word
  (implies (and (equal pc (pc s))
                (syntaxp (quotep pc))
                (not (halt s))
                (aligned pc)
                (equal word (rd-mem 4 pc (mem s)))
                (syntaxp (quotep word)))
           (equal (rv-step s) (exec (decode word) pc s)))
  :hints (("Goal" :in-theory (enable rv-step))))

(defthm rv-step-when-halted
  (implies (halt s) (equal (rv-step s) s))
  :hints (("Goal" :in-theory (enable rv-step))))

(defthm rv-run-when-halted
  (implies (halt s) (equal (rv-run fuel s) s))
  :hints (("Goal" :in-theory (enable rv-run))))

(defthm rv-run-of-0
  (equal (rv-run 0 s) s)
  :hints (("Goal" :in-theory (enable rv-run))))

(defthm rv-run-unrolls
  (implies (and (syntaxp (quotep fuel)) (posp fuel))
           (equal (rv-run fuel s) (rv-run (1- fuel) (rv-step s))))
  :hints (("Goal" :expand ((rv-run fuel s)))))

; Addition for clocks. It is kept from being computed, so that a run splits where the clock does.
(defun clk+ (a b)
  (declare (xargs :guard t))
  (+ (nfix a) (nfix b)))

(defthm rv-run-of-clk+
  (equal (rv-run (clk+ a b) s) (rv-run b (rv-run a s)))
  :hints (("Goal" :induct (rv-run a s) :in-theory (enable rv-run))))

(in-theory (e/d (exec) (clk+ (:executable-counterpart clk+))))
