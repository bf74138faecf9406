; The method behind def-rv32-spec, proved once: if each path between cut points keeps the assertions and
; lowers a measure, then the routine reaches an exit, and its goal holds one step later.

(in-package "RV32")

(include-book "proving/paths")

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

(defthmd rv-run-of-1
  (equal (rv-run 1 s) (rv-step s))
  :hints (("Goal" :in-theory (enable rv-run))))

(defthmd rv-run-of-steps-to
  (equal (rv-run (steps-to stops fuel s) s) (run-to stops fuel s))
  :hints (("Goal" :in-theory (enable rv-run))))

; With strides of one step, routine-clock is what def-stride-clock would define.
(defthm routine-clock-by-strides
  (and (equal (steps-to exits fuel s)
              (if (or (zp fuel) (stopped exits s)) 0 (clk+ 1 (steps-to exits (1- fuel) (rv-run 1 s)))))
       (implies (stopped exits (rv-run (steps-to exits fuel s) s))
                (stopped exits (rv-run (steps-to exits (enough-fuel exits s) s) s)))
       (equal (routine-clock exits s) (clk+ (steps-to exits (enough-fuel exits s) s) 1)))
  :rule-classes nil
  :hints (("Goal" :use enough-fuel :in-theory (e/d (rv-run-of-steps-to clk+) (stopped)))))

(defthmd member-of-known-list
  (implies (syntaxp (quotep list))
           (iff (member-equal x list)
                (and (consp list) (or (equal x (car list)) (member-equal x (cdr list)))))))

(in-theory (disable stopped run-to steps-to routine-clock (:executable-counterpart routine-clock)))

; Defines CLOCK, which is like routine-clock for a routine that takes each call of a proved callee as one stride.
; (STRIDE s) is the number of steps in the stride that starts at S.
(defmacro def-stride-clock (clock steps enough stride exits)
  `(progn
     (defun-nx ,steps (fuel s)
       (declare (xargs :measure (nfix fuel) :hints (("Goal" :in-theory (theory 'ground-zero)))))
       (if (or (zp fuel) (stopped ,exits s))
           0
         (clk+ (,stride s) (,steps (1- fuel) (rv-run (,stride s) s)))))
     (defchoose ,enough (fuel) (s)
       (stopped ,exits (rv-run (,steps fuel s) s)))
     (defun-nx ,clock (s)
       (clk+ (,steps (,enough s) s) (,stride (rv-run (,steps (,enough s) s) s))))))

;; The general theorem

(defstub generic-code () t)
(defstub generic-exits () t)
(defstub generic-cuts () t)
(defstub generic-sites () t)
(defstub generic-limits () t)
(defstub generic-fuel () t)
(defstub generic-stride (s) t)
(defstub generic-writes (s-in) t)
(defstub generic-holds (s-in s) t)
(defstub generic-goal (s-in s) t)
(defstub generic-measures (s-in s) t)
(defstub generic-at-end (trail s-in s) t)
(defstub generic-at-cut (trail s-in s) t)
(defstub generic-call-requires (site trail s-in callee) t)
(defstub generic-call-ensures (site s-in callee after) t)
(defstub generic-call-writes (site s-in callee) t)

(def-stride-clock generic-clock generic-steps generic-enough generic-stride (generic-exits))

(def-path generic-path
  :code (generic-code) :exits (generic-exits) :cuts (generic-cuts) :sites (generic-sites)
  :limits (generic-limits) :writes (generic-writes s-in)
  :at-end (generic-at-end trail s-in s)
  :at-cut (generic-at-cut (cons site trail) s-in s)
  :measures (generic-measures s-in s)
  :call-requires (generic-call-requires site trail s-in callee)
  :call-ensures (generic-call-ensures site s-in callee after)
  :call-writes (generic-call-writes site s-in callee))

; What stays true of memory. Paths check each store and call, so no assertion has to repeat it.
(defmacro generic-frame (s)
  `(and (code-at (generic-code) (mem ,s))
        (unchanged-outside (generic-writes s-in) (mem ,s) (mem s-in))))

(encapsulate (((generic-start *) => *))
  (local (defun generic-start (s-in) (declare (ignore s-in)) nil))

  (defthm generic-parts-fit
    (implies (generic-start s-in)
             (and (code-at (generic-code) (mem s-in))
                  (code-within (generic-code) (code-start (generic-code))
                               (- (code-end (generic-code)) (code-start (generic-code))))
                  (or (eq (generic-writes s-in) t) (true-listp (generic-writes s-in)))
                  (not (member-equal nil (generic-exits)))
                  (generic-measures s-in s)
                  (implies (generic-at-end trail s-in s) (generic-goal s-in s))
                  (implies (generic-at-cut trail s-in s) (generic-holds s-in s))
                  (implies (not (member-equal (pc s) (generic-sites))) (equal (generic-stride s) 1))))
    :rule-classes nil)

  (defthm generic-call
    (implies (and (generic-start s-in)
                  (member-equal (pc s) (generic-sites))
                  (not (halt (rv-step s)))
                  (code-at (generic-code) (mem (rv-step s)))
                  (generic-call-requires (pc s) trail s-in (rv-step s)))
             (let ((after (rv-run (generic-stride s) s)))
               (and (generic-call-ensures (pc s) s-in (rv-step s) after)
                    (unchanged-outside (generic-call-writes (pc s) s-in (rv-step s))
                                       (mem after) (mem (rv-step s))))))
    :rule-classes nil)

  (defthm generic-entry-path
    (implies (generic-start s-in)
             (generic-path (generic-fuel) nil calls s-in s-in nil))
    :rule-classes nil)

  (defthm generic-cut-path
    (implies (and (generic-start s-in)
                  (member-equal (pc s) (generic-cuts))
                  (not (halt s))
                  (generic-frame s)
                  (generic-holds s-in s))
             (generic-path (generic-fuel) nil calls s-in s (generic-measures s-in s)))
    :rule-classes nil))

(local (in-theory (disable rv-run-unrolls)))

;; A run that succeeds

(local
 (encapsulate ()
   (defun-nx next-state (s)
     (rv-run (generic-stride s) s))

   (defun-nx strides (fuel s)
     (if (or (zp fuel) (stopped (generic-exits) s)) s (strides (1- fuel) (next-state s))))

   (defthm run-of-generic-steps
     (equal (rv-run (generic-steps fuel s) s) (strides fuel s)))

   (defthm next-state-when-halted
     (implies (halt s) (equal (next-state s) s)))

   (in-theory (disable next-state))

   (defun-nx two-runs (i j s)
     (if (or (zp i) (stopped (generic-exits) s)) (list j s) (two-runs (1- i) (1- j) (next-state s))))

   (defthm one-first-stop
     (implies (and (stopped (generic-exits) (strides i s)) (stopped (generic-exits) (strides j s)))
              (equal (strides i s) (strides j s)))
     :rule-classes nil
     :hints (("Goal" :induct (two-runs i j s))))

   (defun-nx finished (s-in s)
     (and (generic-goal s-in s) (generic-frame s)))

   (defun-nx succeeds (s-in s)
     (let ((end (strides (generic-enough s) s)))
       (and (stopped (generic-exits) end) (finished s-in (next-state end)))))

   (defthm succeeds-with-fuel
     (implies (and (stopped (generic-exits) (strides fuel s)) (finished s-in (next-state (strides fuel s))))
              (succeeds s-in s))
     :rule-classes nil
     :hints (("Goal" :use (generic-enough (:instance one-first-stop (i fuel) (j (generic-enough s))))
                     :in-theory '(succeeds run-of-generic-steps))))

   (defthm succeeds-at-exit
     (implies (and (stopped (generic-exits) s) (finished s-in (next-state s)))
              (succeeds s-in s)))

   (defthm succeeds-before-stride
     (implies (and (not (stopped (generic-exits) s)) (succeeds s-in (next-state s)))
              (succeeds s-in s))
     :hints (("Goal" :use ((:instance succeeds-with-fuel (fuel (+ 1 (nfix (generic-enough (next-state s)))))))
                     :expand ((succeeds s-in (next-state s)) (:free (fuel) (strides fuel s)))
                     :in-theory (disable succeeds finished))))

   (in-theory (disable succeeds))))

;; What the proof of a path says about the real run

(local
 (encapsulate ()
   (defun-nx real-returns (fuel s)
     (cond ((zp fuel) nil)
           ((member-equal (pc s) (generic-sites)) (cons (next-state s) (real-returns (1- fuel) (next-state s))))
           (t (real-returns (1- fuel) (next-state s)))))

   (defthm word-of-code
     (implies (and (code-at code m) (assoc-equal address code) (integerp address))
              (equal (rd-mem 4 address m) (cdr (assoc-equal address code))))
     :hints (("Goal" :in-theory (enable code-at))))

   (defthm step-in-code
     (implies (and (code-at code (mem s)) (assoc-equal (pc s) code) (aligned (pc s)) (not (halt s)))
              (equal (exec (decode (cdr (assoc-equal (pc s) code))) (pc s) s) (rv-step s)))
     :hints (("Goal" :in-theory (enable rv-step))))

   (defthm memory-after-exec
     (equal (mem (exec instruction pc s))
            (if (member-equal (nth 0 instruction) '(:sb :sh :sw))
                (wr-mem (store-size (nth 0 instruction))
                        (u32 (+ (reg (ifix (nth 2 instruction)) s) (ifix (nth 4 instruction))))
                        (reg (ifix (nth 3 instruction)) s)
                        (mem s))
              (mem s)))
     :hints (("Goal" :in-theory (e/d (exec) (nth ifix compute multiply-or-divide taken load-value store-size)))))

   (defthm jump-is-no-store
     (implies (member-equal op '(:jal :jalr)) (not (member-equal op '(:sb :sh :sw)))))

   (defthm next-state-of-plain-step
     (implies (and (generic-start s-in) (not (member-equal (pc s) (generic-sites))))
              (equal (next-state s) (rv-step s)))
     :hints (("Goal" :use generic-parts-fit :in-theory '(next-state rv-run-of-1))))

   (defthm frame-after-store
     (implies (and (generic-start s-in)
                   (store-is-inside address (store-size op) (generic-writes s-in))
                   (unchanged-outside (generic-writes s-in) m (mem s-in)))
              (unchanged-outside (generic-writes s-in) (wr-mem (store-size op) address value m) (mem s-in)))
     :hints (("Goal" :use generic-parts-fit :in-theory '(store-is-inside unchanged-outside-of-wr-mem
                                                                         posp (:t store-size)))))

   (defthm frame-after-call
     (implies (and (generic-start s-in)
                   (generic-call-requires (pc s) trail s-in (rv-step s))
                   (member-equal (pc s) (generic-sites))
                   (not (halt (rv-step s)))
                   (equal (mem (rv-step s)) (mem s))
                   (generic-frame s)
                   (call-spares-code (code-start (generic-code))
                                     (- (code-end (generic-code)) (code-start (generic-code)))
                                     (generic-call-writes (pc s) s-in (rv-step s)))
                   (call-is-inside (generic-call-writes (pc s) s-in (rv-step s)) (generic-writes s-in)))
              (and (generic-call-ensures (pc s) s-in (rv-step s) (next-state s))
                   (generic-frame (next-state s))))
     :hints (("Goal" :use (generic-parts-fit generic-call)
                     :in-theory '(next-state call-spares-code call-is-inside code-at-outside-writes
                                             unchanged-outside-in-turn unchanged-outside-everything eq))))

   (defun-nx runs-on (trail s bound)
     (not (or (halt s)
              (member-equal (car trail) (generic-exits))
              (and (member-equal (pc s) (generic-cuts)) (or trail (not bound))))))

   (defthm path-after-stride
     (implies (and (generic-path fuel trail (real-returns fuel s) s-in s bound)
                   (generic-start s-in)
                   (generic-frame s)
                   (runs-on trail s bound))
              (and (not (zp fuel))
                   (generic-frame (next-state s))
                   (generic-path (1- fuel) (cons (pc s) trail) (real-returns (1- fuel) (next-state s))
                                 s-in (next-state s) bound)))
     :rule-classes nil
     :hints (("Goal"
              :expand ((:free (trail calls bound) (generic-path fuel trail calls s-in s bound))
                       (real-returns fuel s))
              :use ((:instance memory-after-exec (pc (pc s))
                               (instruction (decode (cdr (assoc-equal (pc s) (generic-code)))))))
              :in-theory (union-theories
                          '(runs-on step-in-code unproved-on-path-is-false state-after-call later-calls
                                    store-spares-code jump-is-no-store next-state-of-plain-step
                                    frame-after-store frame-after-call car-cons cdr-cons)
                          (theory 'minimal-theory)))))

   (in-theory (disable memory-after-exec next-state-of-plain-step))

   (defun-nx path-end (fuel trail s bound)
     (if (and (not (zp fuel)) (runs-on trail s bound))
         (path-end (1- fuel) (cons (pc s) trail) (next-state s) bound)
       s))

   (defun-nx at-cut-point (s-in s)
     (and (member-equal (pc s) (generic-cuts)) (not (halt s)) (generic-frame s) (generic-holds s-in s)))

   (defthm path-that-stops
     (implies (and (generic-path fuel trail calls s-in s bound)
                   (generic-start s-in)
                   (generic-frame s)
                   (not (runs-on trail s bound)))
              (if (or (halt s) (member-equal (car trail) (generic-exits)))
                  (finished s-in s)
                (and (at-cut-point s-in s) (or (not bound) (measures< (generic-measures s-in s) bound)))))
     :rule-classes nil
     :hints (("Goal" :expand ((:free (trail bound) (generic-path fuel trail calls s-in s bound)))
                     :use (generic-parts-fit (:instance generic-parts-fit (trail (cons (pc s) trail))))
                     :in-theory '(runs-on finished at-cut-point unproved-on-path-is-false))))

   (defthm path-succeeds-or-reaches-cut-point
     (implies (and (generic-path fuel trail (real-returns fuel s) s-in s bound)
                   (generic-start s-in)
                   (generic-frame s)
                   (not (member-equal (car trail) (generic-exits)))
                   (not (succeeds s-in s)))
              (let ((end (path-end fuel trail s bound)))
                (and (at-cut-point s-in end)
                     (not (succeeds s-in end))
                     (or (not bound) (measures< (generic-measures s-in end) bound)))))
     :rule-classes nil
     :hints (("Goal" :induct (path-end fuel trail s bound)
                     :in-theory (e/d (stopped) (at-cut-point finished real-returns succeeds-at-exit
                                                             succeeds-before-stride)))
             '(:use (path-after-stride succeeds-at-exit succeeds-before-stride
                     (:instance succeeds-at-exit (s (next-state s)))
                     (:instance path-that-stops (calls (real-returns fuel s)))
                     (:instance path-that-stops (fuel (1- fuel)) (trail (cons (pc s) trail)) (s (next-state s))
                                (calls (real-returns (1- fuel) (next-state s))))))))

   (defun-nx along-paths (s-in s)
     (declare (xargs :measure (rank (generic-measures s-in s))
                     :hints (("Goal" :in-theory '(measures< o-p-of-rank)))))
     (let ((end (path-end (generic-fuel) nil s (generic-measures s-in s))))
       (if (measures< (generic-measures s-in end) (generic-measures s-in s))
           (along-paths s-in end)
         s)))

   (defthm succeeds-from-cut-point
     (implies (and (at-cut-point s-in s) (generic-start s-in))
              (succeeds s-in s))
     :hints (("Goal" :induct (along-paths s-in s)
                     :in-theory '(at-cut-point (:i along-paths) (:e car)))
             '(:use (generic-parts-fit
                     (:instance generic-cut-path (calls (real-returns (generic-fuel) s)))
                     (:instance path-succeeds-or-reaches-cut-point
                                (fuel (generic-fuel)) (trail nil) (bound (generic-measures s-in s)))))))))

(defthm generic-routine
  (implies (generic-start s-in)
           (let ((s (rv-run (generic-clock s-in) s-in)))
             (and (generic-goal s-in s) (generic-frame s))))
  :rule-classes nil
  :hints (("Goal" :use (generic-parts-fit
                        (:instance generic-entry-path (calls (real-returns (generic-fuel) s-in)))
                        (:instance path-succeeds-or-reaches-cut-point
                                   (fuel (generic-fuel)) (trail nil) (s s-in) (bound nil))
                        (:instance succeeds (s s-in)))
                  :in-theory '(succeeds-from-cut-point generic-clock rv-run-of-clk+ run-of-generic-steps
                                                       next-state finished unchanged-outside-reflexive
                                                       (:e car)))))

(in-theory (disable generic-steps generic-clock))
