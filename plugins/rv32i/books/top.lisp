; The model, the rules for symbolic execution and all the macros. The inversion theorems stand apart.

(in-package "RV32")

(include-book "program")
(include-book "test")
(include-book "spec")
