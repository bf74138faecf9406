(in-package "M5")

(include-book "top" :dir :jvm)
(include-book "Cases-class")

; Two recursive calls.
(defun fib (n)
  (cond ((zp n) 0) ((equal n 1) 1) (t (+ (fib (- n 1)) (fib (- n 2))))))

(defun fib-clock (th n)
  (cond ((zp n) (repeat th 6))
        ((equal n 1) (repeat th 9))
        (t (let ((m (- n 1)))
             (append (repeat th 9) (fib-clock th m) (repeat th 3) (fib-clock th (- n 2)) (repeat th 2))))))

(def-m5-clock fib-correct *cases.fib* :classes *cases-classes* :args (n) :requires (intp n)
  :clock (fib-clock th n) :returns (int-fix (fib n)) :examples ((-1) (1) (6))
  :hints (("Goal" :in-theory (enable intp))))

; Two-slot arguments and results.
(defun add-clock (th) (repeat th 6))

(def-m5-clock add-correct *cases.add* :classes *cases-classes* :args (a b)
  :clock (add-clock th) :returns (long-fix (+ a (long-fix b))) :examples ((5 -7))
  :hints (("Goal" :in-theory (disable long-fix))))

(def-m5-invariant add-asserted *cases.add* :args (a b) :ensures (equal result (long-fix (+ a (long-fix b))))
  :hints (("Goal" :in-theory (disable long-fix))))

(def-m5-test add-wraps *cases.add* :classes *cases-classes* :args ((- (expt 2 63) 1) 2) :returns (- 1 (expt 2 63)))

; Instance methods, with and without a result.
(defun get-clock (th) (repeat th 4))

(def-m5-clock get-correct *cases.get* :classes *cases-classes* :args (self)
  :clock (get-clock th) :returns (field-value "Cases" "value" (deref self heap)))

(defun set-clock (th) (repeat th 5))

(def-m5-clock set-correct *cases.set* :classes *cases-classes* :args (self x) :clock (set-clock th)
  :heap (bind (cadr self) (set-instance-field "Cases" "value" x (deref self heap)) heap))

(def-m5-test remembers *cases.remember* :classes *cases-classes* :args (9)
  :ensures (equal (static-field-value "Cases" "last" s) 9))

; A loop that starts at pc 0.
(def-m5-invariant drains *cases.drain* :args (n0) :requires (intp n) :locals (n)
  :cuts ((0 (intp n))) :ensures (<= result 0))

; Nested loops, through calls and the constant pool.
(def-m5-invariant nested-is-clamped *cases.nested* :classes *cases-classes* :args (n0) :locals (nil r)
  :cuts ((4 (<= r 100000)) (11 (<= r 100000)))
  :ensures (<= result 100000))

; Two exits, the heap and a ghost.
(def-m5-invariant finds *cases.find* :args (cells0 x0) :ghosts (heap0)
  :requires (and (equal heap heap0) (not (nullrefp cells0)) (intp (jvm-length cells0 heap)))
  :locals (cells x i)
  :cuts ((2 (and (equal cells cells0) (equal x x0) (equal heap heap0)
                 (not (nullrefp cells)) (intp (jvm-length cells heap)) (natp i))))
  :hints (("Goal" :in-theory (enable intp)))
  :ensures (and (equal heap heap0)
                (or (equal result -1) (equal (element-at result (deref cells0 heap)) x0))))

; A bare program with labels.
(defconst *count-down*
  '((label::top iload_0) (ifle label::done) (iinc 0 -1) (goto label::top) (label::done iload_0) (halt)))

(def-m5-invariant counts-down *count-down* :locals (n) :cuts ((0 t)) :ensures (<= result 0))

; The theorems say what they should: they give the results of concrete runs.
(defthm fib-of-ten
  (let ((s (m5-start *cases-classes* '(invokestatic "Cases" "fib" 1) '(10))))
    (equal (top (stack (top-frame 0 (run (fib-clock 0 10) s)))) 55))
  :rule-classes nil
  :hints (("Goal" :in-theory (disable (:executable-counterpart run)))))

(defthm fib-of-ten-in-java
  (let ((s (jvm-start *cases-classes* '(invokestatic "Cases" "fib" 1) '(t_int) '(10))))
    (equal (top (stack (top-frame 0 (jvm-run (fib-clock 0 10) s)))) 55))
  :rule-classes nil
  :hints (("Goal" :in-theory (disable (:executable-counterpart jvm-run)))))

(defthm drains-is-not-vacuous
  (let* ((s (jvm-step 0 (jvm-start *cases-classes* '(invokestatic "Cases" "drain" 1) '(t_int) '(3))))
         (code (m5-code *cases.drain*)))
    (and (jvm-atp code '(0) 0 s)
         (jvm-atp code '(11) 0 (jvm-run-to code '(11) 0 100 s))))
  :rule-classes nil)
