(in-package "APP")

(defun twice (xs)
  (append xs xs))

(defthm len-of-append
  (equal (len (append xs ys))
         (+ (len xs) (len ys))))

(defthm twice-doubles-the-length
  (equal (len (twice xs))
         (+ (len xs) (len xs))))
