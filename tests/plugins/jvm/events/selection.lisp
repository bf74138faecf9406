(in-package "M5")

(include-book "top" :dir :jvm)
(include-book "up/Top-class")

; From another package, a package-private method is overridden only through a public one.
(def-m5-test across-packages *up.top.sum* :classes *top-classes* :returns 31)
