(in-package "M5")

(include-book "top" :dir :jvm)
(include-book "Times-class")

; Whenever the method returns, it returns the product, wrapped to 32 bits.
(def-m5-invariant times-multiplies *times.times*
  :args (a0 n0)
  :requires (and (intp a0) (intp n0) (<= 0 n0))
  :locals (a n sum i)
  :cuts ((4 (and (equal a a0) (intp a)
                 (equal n n0) (intp n)
                 (natp i) (<= i n)
                 (equal sum (int-fix (* a i))))))
  :ensures (equal result (int-fix (* a0 n0)))
  :hints (("Goal" :in-theory (enable intp))))

(def-m5-test six-times-seven *times.times*
  :classes *times-classes*
  :args (6 7)
  :returns 42)
