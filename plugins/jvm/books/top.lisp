; The Java machine, and the events for proofs about it: def-m5-test, def-m5-clock and def-m5-invariant.

(in-package "M5")

(include-book "theory")
(include-book "events" :load-compiled-file nil)
