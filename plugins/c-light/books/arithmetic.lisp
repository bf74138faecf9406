; The arithmetic that proofs of conditions need, so that they depend on no community book.
(in-package "ACL2")
(include-book "runtime")

(defthm c-sum-commutes
  (equal (+ x (+ y z)) (+ y (+ x z))))

(defthm c-sum-folds
  (implies (syntaxp (and (quotep x) (quotep y)))
           (equal (+ x (+ y z)) (+ (+ x y) z))))

(defthm c-sum-cancels
  (and (equal (+ x (+ (- x) y)) (fix y))
       (equal (+ x (+ y (- x))) (fix y))))

(defthm c-minus-distributes
  (equal (- (+ x y)) (+ (- x) (- y))))

(defthm c-minus-cancels
  (equal (- (- x)) (fix x)))

(defthm c-product-commutes
  (equal (* x (* y z)) (* y (* x z)))
  :hints (("Goal" :use ((:instance associativity-of-* (x y) (y x)) associativity-of-*)
           :in-theory (disable associativity-of-*))))

(defthm c-product-folds
  (implies (syntaxp (and (quotep x) (quotep y)))
           (equal (* x (* y z)) (* (* x y) z))))

(defthm c-product-distributes
  (equal (* (+ x y) z) (+ (* x z) (* y z))))

(defthm c-product-with-zero
  (equal (* 0 x) 0))

(defthm c-product-of-minus
  (and (equal (* x (- y)) (- (* x y)))
       (equal (* (- y) x) (- (* x y))))
  :hints (("Goal" :use (:instance distributivity (z (- y))) :in-theory (disable distributivity))))

(defthm c-product-with-minus-one
  (equal (* -1 x) (- x))
  :hints (("Goal" :use (:instance c-product-of-minus (y 1)))))

(local (defthm product-of-differences
         (implies (and (integerp a) (integerp b) (integerp c) (integerp d) (<= a b) (<= c d))
                  (<= (+ (* a d) (* b c)) (+ (* a c) (* b d))))
         :rule-classes nil
         :hints (("Goal" :nonlinearp t))))

; A product lies on one side of each of four planes (McCormick's envelope).
(defthm c-product-fact
  (implies (and (integerp x) (integerp y)
                (integerp x-low) (integerp x-high) (integerp y-low) (integerp y-high)
                (<= x-low x) (<= x x-high) (<= y-low y) (<= y y-high))
           (and (<= (+ (* x-low y) (* y-low x)) (+ (* x-low y-low) (* x y)))
                (<= (+ (* x-high y) (* y-high x)) (+ (* x-high y-high) (* x y)))
                (<= (+ (* x-low y-high) (* x y)) (+ (* x-low y) (* y-high x)))
                (<= (+ (* x-high y-low) (* x y)) (+ (* x-high y) (* y-low x)))))
  :rule-classes nil
  :hints (("Goal" :use ((:instance product-of-differences (a x-low) (b x) (c y-low) (d y))
                        (:instance product-of-differences (a x) (b x-high) (c y) (d y-high))
                        (:instance product-of-differences (a x-low) (b x) (c y) (d y-high))
                        (:instance product-of-differences (a x) (b x-high) (c y-low) (d y))))))

(local (defthm quotient-bounds
         (implies (and (natp i) (posp j))
                  (let ((q (nonnegative-integer-quotient i j)))
                    (and (<= (* j q) i) (< i (+ j (* j q))))))
         :rule-classes nil))

(local (defthm numerator-is-a-product
         (implies (rationalp r) (equal (* r (denominator r)) (numerator r)))
         :rule-classes nil
         :hints (("Goal" :use ((:instance rational-implies2 (x r))
                               (:instance associativity-of-* (x (numerator r))
                                          (y (/ (denominator r))) (z (denominator r))))
                  :in-theory (disable rational-implies2 associativity-of-*)))))

(local (defthm scaled-bounds
         (implies (and (rationalp r) (rationalp q) (rationalp d) (< 0 d))
                  (and (iff (<= (* d q) (* d r)) (<= q r))
                       (iff (< (* d r) (+ d (* d q))) (< r (+ 1 q)))))
         :rule-classes nil
         :hints (("Goal" :nonlinearp t))))

(local (defthm floor-of-ratio
         (implies (and (rationalp r) (<= 0 r))
                  (let ((q (nonnegative-integer-quotient (numerator r) (denominator r))))
                    (and (<= q r) (< r (+ 1 q)))))
         :rule-classes nil
         :hints (("Goal" :use (numerator-is-a-product
                               (:instance quotient-bounds (i (numerator r)) (j (denominator r)))
                               (:instance scaled-bounds (d (denominator r))
                                          (q (nonnegative-integer-quotient (numerator r) (denominator r)))))
                  :in-theory (disable nonnegative-integer-quotient)))))

(local (defthm floor-of-negative-ratio
         (implies (and (rationalp r) (< r 0))
                  (let ((q (nonnegative-integer-quotient (- (numerator r)) (denominator r))))
                    (and (<= q (- r)) (< (- r) (+ 1 q)))))
         :rule-classes nil
         :hints (("Goal" :use (numerator-is-a-product
                               (:instance quotient-bounds (i (- (numerator r))) (j (denominator r)))
                               (:instance scaled-bounds (d (denominator r)) (r (- r))
                                          (q (nonnegative-integer-quotient (- (numerator r))
                                                                           (denominator r)))))
                  :in-theory (disable nonnegative-integer-quotient)))))

(local (defthm rounding
         (let ((r (* x (/ y))))
           (implies (rationalp r)
                    (and (<= (floor x y) r) (< r (+ 1 (floor x y)))
                         (if (<= 0 r)
                             (equal (truncate x y) (floor x y))
                           (and (<= r (truncate x y)) (< (truncate x y) (+ 1 r)))))))
         :rule-classes nil
         :hints (("Goal" :use ((:instance floor-of-ratio (r (* x (/ y))))
                               (:instance floor-of-negative-ratio (r (* x (/ y))))
                               (:instance numerator-is-a-product (r (* x (/ y)))))
                  :in-theory (disable nonnegative-integer-quotient)))))

(local (in-theory (disable floor truncate)))

(local (defthm division-cancels
         (implies (and (rationalp y) (not (equal y 0)))
                  (equal (* y x (/ y)) (fix x)))))

(local (defthm floor-scaled
         (implies (and (rationalp r) (integerp q) (posp y) (<= q r) (< r (+ 1 q)))
                  (and (<= (* y q) (* y r)) (< (* y r) (+ y (* y q)))))
         :rule-classes nil
         :hints (("Goal" :nonlinearp t))))

(defthm c-floor-fact
  (implies (and (integerp x) (posp y))
           (let ((q (floor x y)) (m (mod x y)))
             (and (equal x (+ m (* y q))) (<= 0 m) (< m y))))
  :rule-classes nil
  :hints (("Goal" :use (rounding (:instance floor-scaled (r (* x (/ y))) (q (floor x y)))))))

(local (defthm truncate-scaled
         (implies (and (rationalp r) (integerp q) (integerp y) (not (equal y 0))
                       (if (<= 0 r)
                           (and (<= q r) (< r (+ 1 q)))
                         (and (<= r q) (< q (+ 1 r)))))
                  (let* ((x (* y r)) (m (- x (* y q))))
                    (if (<= 0 x)
                        (and (<= 0 m) (<= m x)
                             (if (< 0 y) (and (< m y) (<= 0 q) (<= q x)) (and (< m (- y)) (<= q 0) (<= (- x) q))))
                      (and (<= m 0) (<= x m)
                           (if (< 0 y) (and (< (- y) m) (<= q 0) (<= x q)) (and (< y m) (<= 0 q) (<= q (- x))))))))
         :rule-classes nil
         :hints (("Goal" :nonlinearp t :cases ((< q 0) (< 0 q))))))

(defthm c-truncate-fact
  (implies (and (integerp x) (integerp y) (not (equal y 0)))
           (let ((q (truncate x y)) (m (rem x y)))
             (and (equal (+ m (* y q)) x)
                  (if (<= 0 x)
                      (and (<= 0 m) (<= m x)
                           (if (< 0 y)
                               (and (< m y) (<= 0 q) (<= q x))
                             (and (< m (- y)) (<= q 0) (<= (- x) q))))
                    (and (<= m 0) (<= x m)
                         (if (< 0 y)
                             (and (< (- y) m) (<= q 0) (<= x q))
                           (and (< y m) (<= 0 q) (<= q (- x)))))))))
  :rule-classes nil
  :hints (("Goal" :use (rounding (:instance truncate-scaled (r (* x (/ y))) (q (truncate x y)))))))

(defthm c-integer-mod
  (implies (and (integerp x) (integerp y)) (integerp (mod x y)))
  :rule-classes :type-prescription)

(defthm c-integer-rem
  (implies (and (integerp x) (integerp y)) (integerp (rem x y)))
  :rule-classes :type-prescription)

(defthm c-power-of-two
  (implies (natp n) (posp (expt 2 n)))
  :rule-classes :type-prescription)

(defthm c-integer-wrap
  (integerp (c-wrap x low high))
  :rule-classes :type-prescription
  :hints (("Goal" :in-theory (enable c-wrap))))

(local (in-theory (disable mod)))

(defthm c-wrap-range
  (implies (and (integerp low) (integerp high) (<= low high))
           (and (<= low (c-wrap x low high)) (<= (c-wrap x low high) high)))
  :rule-classes :linear
  :hints (("Goal" :in-theory (enable c-wrap)
           :use (:instance c-floor-fact (x (- (ifix x) low)) (y (+ 1 (- high low)))))))

(local (defthm small-quotient
         (implies (and (integerp q) (posp y) (natp m) (< m y)
                       (<= (- y) (+ m (* y q))) (< (+ m (* y q)) (* 2 y)))
                  (and (< -2 q) (< q 2)))
         :rule-classes nil
         :hints (("Goal" :nonlinearp t))))

(local (defthm mod-nearby
         (implies (and (integerp x) (posp y) (<= (- y) x) (< x (* 2 y)))
                  (equal (mod x y) (cond ((< x 0) (+ x y)) ((< x y) x) (t (- x y)))))
         :rule-classes nil
         :hints (("Goal" :use (c-floor-fact (:instance small-quotient (q (floor x y)) (m (mod x y))))
                  :cases ((equal (floor x y) -1) (equal (floor x y) 0) (equal (floor x y) 1))))))

(defthm c-wrap-fact
  (let ((size (+ 1 (- high low))))
    (implies (and (integerp x) (integerp low) (integerp high) (<= low high)
                  (<= (- low size) x) (<= x (+ high size)))
             (equal (c-wrap x low high)
                    (cond ((< x low) (+ x size)) ((<= x high) x) (t (- x size))))))
  :rule-classes nil
  :hints (("Goal" :in-theory (enable c-wrap)
           :use (:instance mod-nearby (x (- x low)) (y (+ 1 (- high low)))))))

(defthm c-wrap-in-range
  (implies (and (integerp x) (integerp low) (integerp high) (<= low x) (<= x high))
           (equal (c-wrap x low high) x))
  :hints (("Goal" :use c-wrap-fact)))
