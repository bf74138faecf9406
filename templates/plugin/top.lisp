(in-package "ACL2")
(include-book "total" :dir :numbers)
(include-book "primes-numbers")

(def-total primes-add-up *primes* 17)
