; The method behind def-rv32-spec, proved once: if each path between cut points keeps the assertions and
; lowers a measure, then the routine reaches an exit, and its goal holds one step later.

(in-package "RV32")

(include-book "symbolic")

(local (in-theory (disable exec)))

(defun stopped (stops s)
  (or (halt s) (member-equal (pc s) stops)))

; Runs until the pc is one of STOPS or the machine halts, for at most FUEL steps.
(defun run-to (stops fuel s)
  (if (or (zp fuel) (stopped stops s))
      s
    (run-to stops (1- fuel) (rv-step s))))

(defun steps-to (stops fuel s)
  (if (or (zp fuel) (stopped stops s))
      0
    (1+ (steps-to stops (1- fuel) (rv-step s)))))

(defchoose enough-fuel (fuel) (exits s)
  (stopped exits (run-to exits fuel s)))

; The number of steps up to and including the first that halts or executes one of EXITS.
(defun-nx routine-clock (exits s)
  (clk+ (steps-to exits (enough-fuel exits s) s) 1))

; More than any path between cut points takes.
(defconst *path-fuel* #x40000000)

;; Measures are lists of naturals, compared from the left.

(defun rank (measures)
  (if (atom measures)
      0
    (make-ord (len measures) (1+ (nfix (car measures))) (rank (cdr measures)))))

(defun measures< (a b)
  (o< (rank a) (rank b)))

(local
 (defthm o-p-of-rank
   (and (o-p (rank measures))
        (equal (o-first-expt (rank measures)) (len measures)))))

(defthm measures<-of-cons
  (implies (equal (len a) (len b))
           (equal (measures< (cons x a) (cons y b))
                  (or (< (nfix x) (nfix y))
                      (and (equal (nfix x) (nfix y)) (measures< a b)))))
  :hints (("Goal" :in-theory (disable nfix))))

(in-theory (disable rank measures< stopped))

;; The general theorem

(encapsulate (((generic-holds * *) => *) ((generic-goal * *) => *) ((generic-measures * *) => *)
              ((generic-exits) => *) ((generic-cuts) => *))
  (local (defun generic-holds (s-in s) (declare (ignore s-in s)) nil))
  (local (defun generic-goal (s-in s) (declare (ignore s-in s)) t))
  (local (defun generic-measures (s-in s) (declare (ignore s-in s)) '(0)))
  (local (defun generic-exits () nil))
  (local (defun generic-cuts () nil))

  ; What must be so where a path ends. BOUND is nil for the path from the entry.
  (defun generic-arrives (s-in s bound)
    (if (stopped (generic-exits) s)
        (generic-goal s-in (rv-step s))
      (and (generic-holds s-in s)
           (or (not bound) (measures< (generic-measures s-in s) bound)))))

  (defthm generic-measures-are-a-bound
    (generic-measures s-in s))

  (defthm generic-path
    (implies (generic-holds s-in s)
             (generic-arrives s-in
                              (run-to (append (generic-exits) (generic-cuts)) *path-fuel* (rv-step s))
                              (generic-measures s-in s)))
    :rule-classes nil))

(local
 (encapsulate ()
   (defun two-runs (stops i j s)
     (if (or (zp i) (stopped stops s)) (list j s) (two-runs stops (1- i) (1- j) (rv-step s))))

   (defthm one-first-stop
     (implies (and (stopped stops (run-to stops i s)) (stopped stops (run-to stops j s)))
              (equal (run-to stops i s) (run-to stops j s)))
     :rule-classes nil
     :hints (("Goal" :induct (two-runs stops i j s))))

   (defun-nx succeeds (s-in s)
     (let ((end (run-to (generic-exits) (enough-fuel (generic-exits) s) s)))
       (and (stopped (generic-exits) end) (generic-goal s-in (rv-step end)))))

   (defthm succeeds-with-fuel
     (let ((end (run-to (generic-exits) fuel s)))
       (implies (and (stopped (generic-exits) end) (generic-goal s-in (rv-step end)))
                (succeeds s-in s)))
     :rule-classes nil
     :hints (("Goal" :use ((:instance enough-fuel (exits (generic-exits)))
                           (:instance one-first-stop (stops (generic-exits)) (i fuel)
                                      (j (enough-fuel (generic-exits) s))))
                     :in-theory '(succeeds))))

   (defthm succeeds-at-exit
     (implies (and (stopped (generic-exits) s) (generic-goal s-in (rv-step s)))
              (succeeds s-in s)))

   (defthm run-to-after-step
     (implies (not (stopped stops s))
              (equal (run-to stops (+ 1 (nfix fuel)) s) (run-to stops fuel (rv-step s))))
     :hints (("Goal" :expand ((:free (fuel) (run-to stops fuel s))))))

   (defthm succeeds-before-step
     (implies (and (not (stopped (generic-exits) s)) (succeeds s-in (rv-step s)))
              (succeeds s-in s))
     :hints (("Goal" :use ((:instance succeeds-with-fuel
                                      (fuel (+ 1 (nfix (enough-fuel (generic-exits) (rv-step s)))))))
                     :expand ((succeeds s-in (rv-step s)))
                     :in-theory '(run-to-after-step))))

   (in-theory (disable succeeds))

   (defthm member-of-append
     (iff (member-equal x (append a b)) (or (member-equal x a) (member-equal x b))))

   (defthm succeeds-before-path
     (implies (succeeds s-in (run-to (append (generic-exits) cuts) fuel s))
              (succeeds s-in s))
     :hints (("Goal" :in-theory (enable stopped)
                     :induct (run-to (append (generic-exits) cuts) fuel s))))

   (defun-nx along-paths (s-in s)
     (declare (xargs :measure (rank (generic-measures s-in s))
                     :hints (("Goal" :in-theory '(measures< o-p-of-rank)))))
     (let ((next (run-to (append (generic-exits) (generic-cuts)) *path-fuel* (rv-step s))))
       (if (measures< (generic-measures s-in next) (generic-measures s-in s))
           (along-paths s-in next)
         s)))

   (defthm succeeds-from-cut-point
     (implies (and (generic-holds s-in s) (not (stopped (generic-exits) s)))
              (succeeds s-in s))
     :hints (("Goal" :induct (along-paths s-in s) :in-theory (disable run-to))
             '(:use (generic-path (:instance succeeds-before-path (s (rv-step s)) (cuts (generic-cuts))
                                             (fuel *path-fuel*)))
               :in-theory (disable run-to succeeds-before-path))))

   (defthm rv-run-of-steps-to
     (equal (rv-run (steps-to stops fuel s) s) (run-to stops fuel s))
     :hints (("Goal" :in-theory (enable rv-run stopped))))))

(defthm generic-routine
  (implies (generic-arrives s (run-to (append (generic-exits) (generic-cuts)) *path-fuel* s) nil)
           (generic-goal s (rv-run (routine-clock (generic-exits) s) s)))
  :rule-classes nil
  :hints (("Goal" :use ((:instance succeeds-before-path (s-in s) (cuts (generic-cuts)) (fuel *path-fuel*)))
                  :expand ((succeeds s s))
                  :in-theory (disable run-to steps-to succeeds-before-path))))

;; Symbolic execution along a path

(defthm run-to-at-known-pc
  (implies (and (equal pc (pc s)) (syntaxp (and (quotep pc) (quotep fuel))) (posp fuel))
           (equal (run-to stops fuel s)
                  (if (or (halt s) (member-equal pc stops))
                      s
                    (run-to stops (1- fuel) (rv-step s)))))
  :hints (("Goal" :in-theory (enable stopped) :expand ((run-to stops fuel s)))))

(in-theory (disable run-to steps-to routine-clock (:executable-counterpart routine-clock)))
