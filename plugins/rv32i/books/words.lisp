; Rules that turn the arithmetic of words into linear arithmetic. They are disabled here: strategy.lisp turns
; them on.

(in-package "RV32")

(include-book "symbolic")
(include-book "sums")
(local (in-theory (enable mod floor ash logand)))
(local (include-book "arithmetic-5/top" :dir :system))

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

(defthmd alignment-by-mod
  (implies (integerp x)
           (and (equal (aligned x) (equal (mod x 4) 0))
                (equal (clear-bit-0 x) (- x (mod x 2)))))
  :hints (("Goal" :in-theory (enable aligned clear-bit-0))))

;; Division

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
