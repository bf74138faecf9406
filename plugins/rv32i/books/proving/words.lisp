; Rules that turn the arithmetic of words into linear arithmetic. They are disabled here: strategy.lisp turns
; them on.

(in-package "RV32")

(include-book "../symbolic")
(include-book "sums")
(local (in-theory (enable mod floor ash logand)))
(local (include-book "arithmetic-5/top" :dir :system))

;; Bit operations

(local
 (encapsulate ()
   (defun halving (n x y)
     (if (zp n) (list x y) (halving (1- n) (floor x 2) (floor y 2))))

   (defthm halves-of-bit-operations
     (implies (and (integerp x) (integerp y))
              (and (equal (logior x y) (+ (* 2 (logior (floor x 2) (floor y 2))) (max (mod x 2) (mod y 2))))
                   (equal (logxor x y) (+ (* 2 (logxor (floor x 2) (floor y 2)))
                                          (if (equal (mod x 2) (mod y 2)) 0 1)))))
     :rule-classes nil)

   (defthm halves-of-integer
     (implies (integerp x)
              (and (integerp (floor x 2))
                   (or (equal (mod x 2) 0) (equal (mod x 2) 1))
                   (equal (+ (mod x 2) (* 2 (floor x 2))) x)))
     :rule-classes nil)

   (defthm half-of-power
     (implies (posp n) (and (integerp (expt 2 (1- n))) (equal (* 2 (expt 2 (1- n))) (expt 2 n))))
     :rule-classes nil)

   (defthm halves-of-range
     (implies (and (integerp half) (natp x) (< x (* 2 half)))
              (and (<= 0 (floor x 2))
                   (< (floor x 2) half)
                   (implies (equal (+ 1 x) (* 2 half)) (equal (+ 1 (floor x 2)) half))))
     :rule-classes nil
     :hints (("Goal" :cases ((equal x (1- (* 2 half)))))))

   (defthm bits-in-range
     (implies (and (natp n) (natp x) (natp y) (< x (expt 2 n)) (< y (expt 2 n)))
              (and (< (logior x y) (expt 2 n))
                   (<= 0 (logxor x y))
                   (< (logxor x y) (expt 2 n))
                   (implies (equal (+ 1 x) (expt 2 n)) (equal (+ y (logxor x y)) x))))
     :rule-classes nil
     :hints (("Goal" :induct (halving n x y)
                     :in-theory (set-difference-theories
                                 (cons '(:i halving) (theory 'ground-zero))
                                 '((:d floor) (:d mod) (:d expt) (:d acl2::binary-logior) (:d acl2::binary-logxor))))
             '(:use (halves-of-bit-operations
                     half-of-power
                     halves-of-integer
                     (:instance halves-of-integer (x y))
                     (:instance halves-of-range (half (expt 2 (1- n))))
                     (:instance halves-of-range (half (expt 2 (1- n))) (x y))))))))

(defthmd bit-operations-commute
  (and (equal (logand y x) (logand x y))
       (equal (logior y x) (logior x y))
       (equal (logxor y x) (logxor x y))))

(defthmd bit-operations-on-constants
  (implies (integerp x)
           (and (equal (logior 0 x) x)
                (equal (logxor 0 x) x)
                (implies (and (<= 0 x) (< x #x100000000))
                         (equal (logxor #xffffffff x) (- #xffffffff x)))))
  :hints (("Goal" :use ((:instance bits-in-range (n 32) (x #xffffffff) (y x))))))

(defthmd bit-operations-are-natural
  (implies (and (integerp x) (<= 0 x) (< x #x100000000) (integerp y) (<= 0 y) (< y #x100000000))
           (and (<= 0 (logand x y)) (<= 0 (logior x y)) (<= 0 (logxor x y))))
  :rule-classes :linear
  :hints (("Goal" :use ((:instance bits-in-range (n 32))))))

(defthmd logand-at-most-operands
  (implies (and (integerp x) (<= 0 x) (integerp y) (<= 0 y))
           (and (<= (logand x y) x) (<= (logand x y) y)))
  :rule-classes :linear)

(defthmd bit-operations-keep-width
  (implies (and (integerp x) (<= 0 x) (integerp y) (<= 0 y))
           (and (implies (and (< x #x100) (< y #x100))
                         (and (< (logior x y) #x100) (< (logxor x y) #x100)))
                (implies (and (< x #x10000) (< y #x10000))
                         (and (< (logior x y) #x10000) (< (logxor x y) #x10000)))
                (implies (and (< x #x100000000) (< y #x100000000))
                         (and (< (logior x y) #x100000000) (< (logxor x y) #x100000000)))))
  :rule-classes :linear
  :hints (("Goal" :use ((:instance bits-in-range (n 8)) (:instance bits-in-range (n 16))
                        (:instance bits-in-range (n 32))))))

;; Shifts and masks

(defthmd shift-by-constant
  (implies (and (syntaxp (quotep n)) (integerp n) (integerp x))
           (equal (ash x n) (if (<= 0 n) (* (expt 2 n) x) (floor x (expt 2 (- n)))))))

(defthmd mask-of-low-bits
  (implies (and (syntaxp (quotep mask))
                (equal (+ -1 (expt 2 (integer-length mask))) mask)
                (integerp x))
           (and (equal (logand x mask) (mod x (+ 1 mask)))
                (equal (logand mask x) (mod x (+ 1 mask)))))
  :hints (("Goal" :use ((:instance acl2::logand-constant-mask
                                   (acl2::x x) (acl2::c mask) (acl2::n (integer-length mask))))
                  :in-theory '(acl2::|(logand y x)| (:t integer-length)))))

(local
 (defthm high-bits
   (implies (and (natp width) (<= width 32) (natp x) (< x #x100000000))
            (equal (logand x (- #x100000000 (expt 2 width))) (- x (mod x (expt 2 width)))))
   :rule-classes nil
   :hints (("Goal" :use ((:instance acl2::logand-mask-shifted (acl2::x x) (acl2::n1 width) (acl2::n2 (- 32 width))))
                   :in-theory (disable acl2::logand-mask-shifted logand)))))

(defthmd mask-of-high-bits
  (implies (and (syntaxp (quotep mask))
                (equal width (integer-length (- #xffffffff mask)))
                (equal mask (- #x100000000 (expt 2 width)))
                (integerp x) (<= 0 x) (< x #x100000000)
                (<= width 32))
           (equal (logand mask x) (- x (mod x (expt 2 width)))))
  :hints (("Goal" :use high-bits :in-theory '((:t integer-length) natp acl2::|(logand y x)|))))

(defthmd alignment-by-mod
  (implies (integerp x)
           (and (equal (aligned x) (equal (mod x 4) 0))
                (equal (clear-bit-0 x) (- x (mod x 2)))))
  :hints (("Goal" :in-theory (enable aligned clear-bit-0))))

;; Products and division

(defthmd product-of-words-bound
  (implies (and (syntaxp (not (quotep x)))
                (integerp x) (<= 0 x) (< x #x100000000) (integerp y) (<= 0 y) (< y #x100000000))
           (< (* x y) #x10000000000000000))
  :rule-classes :linear
  :hints (("Goal" :nonlinearp t)))

(defthmd natp-of-floor
  (implies (and (natp x) (natp y)) (natp (floor x y)))
  :rule-classes :type-prescription)

(defthmd natp-of-mod
  (implies (and (natp x) (natp y)) (natp (mod x y)))
  :rule-classes :type-prescription)

(defthmd integerp-of-mod
  (implies (and (integerp x) (integerp y)) (integerp (mod x y)))
  :rule-classes :type-prescription)

(defthmd mod-below-divisor
  (implies (and (integerp x) (integerp y) (< 0 y))
           (and (<= 0 (mod x y)) (< (mod x y) y)))
  :rule-classes ((:linear :trigger-terms ((mod x y)))))

(defthmd floor-at-most-dividend
  (implies (and (integerp x) (<= 0 x) (integerp y) (< 0 y))
           (and (<= 0 (floor x y)) (<= (floor x y) x)))
  :rule-classes ((:linear :trigger-terms ((floor x y))))
  :hints (("Goal" :nonlinearp t)))

(defthmd floor-of-small
  (implies (and (integerp x) (integerp y) (<= 0 x) (< x y))
           (equal (floor x y) 0)))

(defthmd dividend-from-parts
  (implies (and (syntaxp (quotep y)) (integerp x) (integerp y))
           (equal (+ (mod x y) (* y (floor x y))) x))
  :rule-classes ((:linear :trigger-terms ((floor x y)))))

(defthmd division-of-naturals
  (implies (and (integerp x) (<= 0 x) (integerp y) (< 0 y))
           (and (equal (truncate x y) (floor x y))
                (equal (rem x y) (mod x y)))))

(defthmd multiples-leave-division
  (implies (and (bind-free (bind-multiple x y) (times)) (integerp times) (integerp x) (posp y))
           (and (equal (floor x y) (+ times (floor (- x (* y times)) y)))
                (equal (mod x y) (mod (- x (* y times)) y)))))

(defthmd mod-of-u32
  (implies (and (syntaxp (quotep y)) (posp y) (integerp (/ #x100000000 y)) (integerp x))
           (equal (mod (u32 x) y) (mod x y)))
  :hints (("Goal" :in-theory (enable u32))))

(defthmd comparison-at-constant-distance
  (implies (and (bind-free (bind-offset x y) (offset))
                (rationalp x) (rationalp y)
                (equal (+ x (- y)) offset))
           (and (equal (< x y) (< offset 0))
                (equal (equal x y) (equal offset 0)))))

;; Strides. ACL2's linear arithmetic works on fractions, and so misses that 4i < 4n gives 4i + 4 <= 4n.

(defthmd comparison-of-strides
  (implies (and (bind-free (bind-stride x y) (stride index offset))
                (integerp index) (integerp offset) (posp stride) (rationalp x) (rationalp y)
                (equal (+ x (- y) (- offset) (- (* stride index))) 0))
           (equal (< x y) (< index (- (floor offset stride)))))
  :hints (("Goal" :nonlinearp t)))

(defthmd equality-of-strides
  (implies (and (bind-free (bind-stride x y) (stride index offset))
                (rationalp index) (rationalp offset) (posp stride) (rationalp x) (rationalp y)
                (equal (+ x (- y) (- offset) (- (* stride index))) 0))
           (equal (equal x y) (equal index (- (/ offset stride)))))
  :hints (("Goal" :cases ((equal offset (- (* stride index)))))))

;; Wrapping

(defthmd u32-by-cases
  (implies (and (integerp x) (<= #x-100000000 x) (< x #x200000000))
           (equal (u32 x)
                  (cond ((< x 0) (+ #x100000000 x))
                        ((< x #x100000000) x)
                        (t (+ #x-100000000 x)))))
  :hints (("Goal" :in-theory (enable u32))))

(defthmd s32-by-cases
  (implies (and (integerp x) (<= #x-100000000 x) (< x #x200000000))
           (equal (s32 x)
                  (cond ((< x #x-80000000) (+ #x100000000 x))
                        ((< x #x80000000) x)
                        ((< x #x180000000) (+ #x-100000000 x))
                        (t (+ #x-200000000 x)))))
  :hints (("Goal" :in-theory (enable s32 u32-by-cases))))

(defthmd sign-extend-by-cases
  (implies (and (member width '(8 16)) (integerp x) (<= 0 x) (< x (expt 2 width)))
           (equal (sign-extend width x)
                  (if (< x (expt 2 (1- width))) x (- x (expt 2 width)))))
  :hints (("Goal" :in-theory (enable sign-extend field))))

(defthmd division-by-cases
  (implies (and (syntaxp (quotep y)) (posp y) (integerp x) (<= (- y) x) (< x (* 2 y)))
           (and (equal (floor x y) (cond ((< x 0) -1) ((< x y) 0) (t 1)))
                (equal (mod x y) (cond ((< x 0) (+ y x)) ((< x y) x) (t (- x y)))))))

(defthmd u32-is-a-remainder
  (implies (integerp x) (equal (equal (u32 x) (mod x #x100000000)) t))
  :hints (("Goal" :in-theory (enable u32))))
