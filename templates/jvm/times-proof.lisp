(in-package "M5")

(include-book "top" :dir :jvm)
(include-book "Times-class")

; The method throws nothing.  Whenever it returns, it returns the product, wrapped to 32 bits.
(def-m5-invariant times-multiplies *times.times*
  :args (a n)
  :requires (and (intp a) (intp n) (<= 0 n))
  :cuts (((:loop 1) (and (natp i) (<= i n) (equal sum (int-fix (* a i))))))
  :ensures (equal result (int-fix (* a n)))
  :hints (("Goal" :in-theory (enable intp))))

(def-m5-test six-times-seven *times.times*
  :classes *times-classes*
  :args (6 7)
  :returns 42)
