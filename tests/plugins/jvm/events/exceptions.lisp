(in-package "M5")

(include-book "lemmas" :dir :jvm)
(include-book "Risks-class")

; An exception from a callee: allowed, ruled out, and caught.
(def-m5-invariant passes-it-on *risks.viashare* :classes *risks-classes* :args (a b)
  :ensures (not (equal b 0)) :throws (("ArithmeticException" (equal b 0))))

(def-m5-invariant never-throws *risks.viashare* :classes *risks-classes* :args (a b)
  :requires (posp b) :ensures (intp result))

(def-m5-invariant catches *risks.orzero* :classes *risks-classes* :args (a b)
  :ensures (implies (equal b 0) (equal result 0)))

(defun via-share-clock (th) (repeat th 10))

(def-m5-clock via-share-throws *risks.viashare* :classes *risks-classes* :args (a b) :requires (equal b 0)
  :clock (via-share-clock th) :throws "java.lang.ArithmeticException" :examples ((1 0)))

; What the machine lacks is no obstacle where no run gets to it.
(def-m5-invariant root-of-a-natural *risks.root* :args (x) :requires (natp x) :ensures (equal result x))

(def-m5-test root-of-four *risks.root* :classes *risks-classes* :args (4) :returns 4)

; Initialization.
(def-m5-test initializes *risks.wage* :classes *risks-classes* :args (10) :returns 150)

(defun pay-clock (th) (repeat th 5))

(def-m5-clock pays *rates.pay* :classes *risks-classes* :args (hours) :clock (pay-clock th)
  :requires (equal (static-field-value "Rates" "rate" s) 15) :returns (int-fix (* 15 hours)) :examples ((2)))

(defun wage-clock (th) (append (repeat th 2) (pay-clock th) (repeat th 1)))

(def-m5-clock wages *risks.wage* :classes *risks-classes* :args (hours) :clock (wage-clock th)
  :requires (and (jvm-initializedp "Rates" th s) (equal (static-field-value "Rates" "rate" s) 15))
  :returns (int-fix (* 15 hours)))

(def-m5-invariant reads-the-rate *rates.hourly* :classes *risks-classes* :args (self)
  :ensures (equal result (static-field-value "Rates" "rate" s)))

; The library, a switch, allocation, a receiver, and Java names that ACL2 or the events have taken.
(def-m5-invariant clamps *risks.clamp* :classes *risks-classes* :args (x) :requires (intp x)
  :ensures (and (<= 0 result) (<= result 9)))

(def-m5-invariant month-is-long *risks.days* :args (month) :ensures (iff (equal result 28) (equal month 2)))

(def-m5-invariant makes-zeros *risks.zeros* :args (n) :requires (and (intp n) (jvm-heapp heap))
  :ensures (and (jvm-arrayp 't_int result heap) (equal (jvm-elements result heap) (jvm-copies n 0)))
  :throws (("NegativeArraySizeException" (< n 0))))

(def-m5-invariant new-is-apart *risks.one* :args (from)
  :requires (and (jvm-arrayp 't_int from heap) (< 0 (len (jvm-elements from heap))))
  :ensures (equal result 1))

(def-m5-invariant drains-itself *risks.drain* :args (self) :cuts (((:loop 1) t)) :ensures (<= result 0))

(def-m5-invariant renames *risks.power* :args (times first) :requires (equal first 1)
  :cuts (((:loop 1) (and (equal result 1) (integerp java-s) (equal java-t times)))) :ensures (equal result 1))

(def-m5-test passes-data *risks.greet* :classes *risks-classes* :args ("n=" '(nil (7))) :returns "n=7")
