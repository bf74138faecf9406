(in-package "RTL")

(include-book "fields")

(defthm fields-of-minus-two
  (and (equal (half-sign #xC000) 1)
       (equal (half-exponent #xC000) 16)
       (equal (half-fraction #xC000) 0))
  :rule-classes nil)
