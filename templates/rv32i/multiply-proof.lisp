(in-package "RV32")

(include-book "top" :dir :rv32i)
(include-book "multiply-image")
(local (include-book "arithmetic/top" :dir :system))

; One run of the routine.
(def-rv32-test six-times-seven
  :program multiply
  :routine multiply
  :registers ((a0 6) (a1 7))
  :ends :return
  :ensures (equal a0 42))

; Every run: it returns, with the low 32 bits of the product in a0. (old x) is x at the entry.
; A loop needs a cut point, with what is true there and a number that falls each time round.
(def-rv32-spec multiply-is-correct
  :program multiply
  :routine multiply
  :ensures (equal a0 (u32 (old (* a0 a1))))
  :cutpoints ((again :invariant (and (equal t0 (old a0))
                                     (equal (u32 (+ a0 (* t0 a1))) (u32 (old (* a0 a1)))))
                     :measure a1)))
