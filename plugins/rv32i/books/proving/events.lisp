; The events that prove a specification: a theorem for each path, and an instance of generic-routine.

(in-package "RV32")

(include-book "calls")
(include-book "../cutpoints")
(include-book "strategy")

(program)

; The functions here take SPEC, a keyword list that spec-event has made of the user's form.
(defmacro of-spec (key)
  `(program-part ,key spec))

(defmacro spec-name (&rest suffixes)
  `(name-in (of-spec :package) (of-spec :name) ,@suffixes))

(defun code-constant (spec)
  (name-in (of-spec :package) "*" (of-spec :name) "-CODE*"))

;; The assertions, with what the macro adds to them

(defun start-assertion (spec)
  `((:running . (equal (pc s-in) ,(of-spec :entry)))
    (:running . (not (halt s-in)))
    ,@(and (eq (of-spec :ends) :return) '((:aligned . (aligned (reg 1 s-in)))))
    ,@(of-spec :requires)))

(defun kept-assertion (spec)
  `((:kept . (same-regs ',(unwritten-registers (of-spec :code) (acl2::fromto 1 31)) s s-in))
    ,@(and (not (stores-in (of-spec :code))) '((:kept . (equal (mem s) (mem s-in)))))))

(defun ending-assertion (spec)
  (if (eq (of-spec :ends) :return)
      '((:ending . (not (halt s))) (:return . (equal (pc s) (reg 1 s-in))))
    `((:ending . (equal (halt s) ,(of-spec :ends))))))

(defun end-assertion (spec)
  (append (ending-assertion spec) (kept-assertion spec) (of-spec :ensures)))

(defun writes-conjuncts (spec)
  (and (not (eq (of-spec :writes) t)) `((unchanged-outside ,(of-spec :writes) (mem s) (mem s-in)))))

(defun start-term (spec)
  (let ((terms (strip-cdrs (start-assertion spec))))
    `(and ,@(take 2 terms) (code-at ,(code-constant spec) (mem s-in)) ,@(cddr terms))))

(defun clock-term (spec)
  (if (of-spec :sites) `(,(spec-name "-CLOCK") s-in) `(routine-clock ',(of-spec :exits) s-in)))

; The clauses of a CASE on the pc, for one PART of the cut points.
(defun cut-cases (part cuts spec)
  (and cuts
       (let ((assertion (append (kept-assertion spec) (third (car cuts)))))
         (cons (list (caar cuts)
                     (case part
                       (:holds `(and ,@(strip-cdrs assertion)))
                       (:marked (marked-conjunction assertion :invariant))
                       (otherwise (term-in 's (cons 'list (fourth (car cuts))) (of-spec :constants)))))
               (cut-cases part (cdr cuts) spec)))))

;; Definitions

; Bodies stay as written, so that the last steps of the proof need only the definitions.
(defun part-definitions (parts ghosts)
  (and parts
       (cons `(local (defun-nx ,(first (car parts)) (,@(second (car parts)) ,@ghosts)
                       (declare (xargs :normalize nil))
                       ,(third (car parts))))
             (part-definitions (cdr parts) ghosts))))

(defun spec-parts (spec)
  (let ((cuts (of-spec :cuts))
        (sites (of-spec :sites))
        (uses (of-spec :uses))
        (constants (of-spec :constants)))
    `((spec-start (s-in) ,(start-term spec))
      (spec-writes (s-in) ,(of-spec :writes))
      (spec-holds (s-in s) (case (pc s) ,@(cut-cases :holds cuts spec) (otherwise nil)))
      (spec-at-cut (path-trail s-in s) (case (pc s) ,@(cut-cases :marked cuts spec) (otherwise nil)))
      (spec-measures (s-in s) (case (pc s) ,@(cut-cases :measures cuts spec) (otherwise '(0))))
      (spec-goal (s-in s) (and ,@(strip-cdrs (end-assertion spec))))
      (spec-at-end (path-trail s-in s) ,(marked-conjunction (end-assertion spec) :ensures))
      (spec-call-requires (call-site path-trail s-in callee-entry)
                          (case call-site ,@(call-cases :requires sites uses constants) (otherwise nil)))
      (spec-call-ensures (call-site s-in callee-entry callee-exit)
                         (case call-site ,@(call-cases :ensures sites uses constants) (otherwise nil)))
      (spec-call-writes (call-site s-in callee-entry)
                        (case call-site ,@(call-cases :writes sites uses constants) (otherwise nil))))))

(defun clock-definitions (spec)
  (and (of-spec :sites)
       `((defun-nx ,(spec-name "-STRIDE") (s)
           (declare (xargs :normalize nil))
           (case (pc s) ,@(call-cases :clock (of-spec :sites) (of-spec :uses) nil) (otherwise 1)))
         (def-stride-clock ,(spec-name "-CLOCK") ,(spec-name "-STEPS") ,(spec-name "-ENOUGH")
           ,(spec-name "-STRIDE") ',(of-spec :exits))
         (in-theory (disable ,(spec-name "-CLOCK") ,(spec-name "-STEPS") ,(spec-name "-STRIDE"))))))

; Where the user's names for the ghosts could be captured, these stand in for them.
(defun private-ghosts (ghosts)
  (and ghosts (cons (name-in "RV32" "FORALL " (hex (len ghosts))) (private-ghosts (cdr ghosts)))))

(defun path-parts (spec)
  (let ((ghosts (private-ghosts (of-spec :ghosts))))
    `(:ghosts ,ghosts
      :code ,(code-constant spec)
      :exits ',(of-spec :exits)
      :cuts ',(strip-cars (of-spec :cuts))
      :sites ',(strip-cars (of-spec :sites))
      :limits ',(of-spec :limits)
      :writes (spec-writes s-in ,@ghosts)
      :at-end (spec-at-end trail s-in s ,@ghosts)
      :at-cut (spec-at-cut (cons site trail) s-in s ,@ghosts)
      :measures (spec-measures s-in s ,@ghosts)
      :call-requires (spec-call-requires site trail s-in callee ,@ghosts)
      :call-ensures (spec-call-ensures site s-in callee after ,@ghosts)
      :call-writes (spec-call-writes site s-in callee ,@ghosts))))

;; Paths

(defun path-theorem (name formula hints)
  `(local (defthm ,name ,formula :rule-classes nil :otf-flg t :hints ,(path-hints hints))))

; The plugin's explain hook reads the name of the path that failed.
(defun cut-path-theorems (cuts spec)
  (and cuts
       (let ((ghosts (of-spec :ghosts)))
         (cons (path-theorem
                (spec-name "-PATH-FROM-" (second (car cuts)))
                `(implies (and (equal (pc s) ,(caar cuts))
                               (not (halt s))
                               ,@(strip-cdrs (cddr (start-assertion spec)))
                               (code-at ,(code-constant spec) (mem s))
                               ,@(writes-conjuncts spec)
                               (spec-holds s-in s ,@ghosts))
                          (spec-path ,(of-spec :fuel) nil call-returns s-in s
                                     (spec-measures s-in s ,@ghosts) ,@ghosts))
                (or (fifth (car cuts)) (of-spec :hints)))
               (cut-path-theorems (cdr cuts) spec)))))

(defun entry-path-theorem (spec)
  (path-theorem (spec-name "-ENTRY-PATH")
                `(implies ,(start-term spec)
                          (spec-path ,(of-spec :fuel) nil call-returns s-in s-in nil ,@(of-spec :ghosts)))
                (of-spec :hints)))

;; The instance of the general theorem

; An instance of the theorem of each of EVENTS, which may be local.
(defun instances-of (events bindings)
  (and events
       (cons `(:instance ,(cadr (if (eq (caar events) 'local) (cadar events) (car events)))
                         :extra-bindings-ok ,@bindings)
             (instances-of (cdr events) bindings))))

(defun generic-substitution (spec)
  (let ((ghosts (private-ghosts (of-spec :ghosts)))
        (exits (of-spec :exits)))
    `((generic-code (lambda () ,(code-constant spec)))
      (generic-exits (lambda () ',exits))
      (generic-cuts (lambda () ',(strip-cars (of-spec :cuts))))
      (generic-sites (lambda () ',(strip-cars (of-spec :sites))))
      (generic-limits (lambda () ',(of-spec :limits)))
      (generic-fuel (lambda () ,(of-spec :fuel)))
      (generic-start (lambda (s-in) (spec-start s-in ,@ghosts)))
      (generic-writes (lambda (s-in) (spec-writes s-in ,@ghosts)))
      (generic-holds (lambda (s-in s) (spec-holds s-in s ,@ghosts)))
      (generic-goal (lambda (s-in s) (spec-goal s-in s ,@ghosts)))
      (generic-measures (lambda (s-in s) (spec-measures s-in s ,@ghosts)))
      (generic-at-end (lambda (trail s-in s) (spec-at-end trail s-in s ,@ghosts)))
      (generic-at-cut (lambda (trail s-in s) (spec-at-cut trail s-in s ,@ghosts)))
      (generic-call-requires (lambda (site trail s-in s) (spec-call-requires site trail s-in s ,@ghosts)))
      (generic-call-ensures (lambda (site s-in s after) (spec-call-ensures site s-in s after ,@ghosts)))
      (generic-call-writes (lambda (site s-in s) (spec-call-writes site s-in s ,@ghosts)))
      (generic-path (lambda (fuel trail calls s-in s bound) (spec-path fuel trail calls s-in s bound ,@ghosts)))
      (generic-clock (lambda (s-in) ,(clock-term spec)))
      ,@(if (of-spec :sites)
            `((generic-stride ,(spec-name "-STRIDE"))
              (generic-steps ,(spec-name "-STEPS"))
              (generic-enough ,(spec-name "-ENOUGH")))
          `((generic-stride (lambda (s) 1))
            (generic-steps (lambda (fuel s) (steps-to ',exits fuel s)))
            (generic-enough (lambda (s) (enough-fuel ',exits s))))))))

(defun minimal-theory-with (names)
  `(union-theories '(eq eql (:e member-equal) ,@names) (theory 'minimal-theory)))

; Each constraint of the generic functions, as a theorem about the functions of SPEC. The functional
; instance then needs no search, and no rule that the user has added can slow it down.
(defun constraint-theorems (spec paths uses)
  (let* ((ghosts (private-ghosts (of-spec :ghosts)))
         (renaming (pairlis$ (of-spec :ghosts) (pairlis$ ghosts nil)))
         (code (code-constant spec))
         (stride (if (of-spec :sites) `(,(spec-name "-STRIDE") s) 1))
         (stride-names (and (of-spec :sites) (list (spec-name "-STRIDE"))))
         (sites (strip-cars (of-spec :sites))))
    `((defthm spec-parts-fit
        (and (implies (spec-start s-in ,@ghosts) (code-at ,code (mem s-in)))
             (implies (not (equal (spec-writes s-in ,@ghosts) t)) (true-listp (spec-writes s-in ,@ghosts)))
             (spec-measures s-in s ,@ghosts)
             (implies (spec-at-end trail s-in s ,@ghosts) (spec-goal s-in s ,@ghosts))
             (implies (spec-at-cut trail s-in s ,@ghosts) (spec-holds s-in s ,@ghosts))
             ,@(and sites `((implies (not (member-equal (pc s) ',sites)) (equal ,stride 1)))))
        :hints (("Goal" :in-theory ,(minimal-theory-with
                                     `(spec-start spec-writes spec-measures spec-at-end spec-goal spec-at-cut
                                                  spec-holds unproved-on-path-is-false member-of-known-list
                                                  ,@stride-names)))))
      (defthm spec-calls-return
        (implies (and (code-at ,code (mem (rv-step s)))
                      (spec-call-requires (pc s) trail s-in (rv-step s) ,@ghosts))
                 (let ((after (rv-run ,stride s)))
                   (and (spec-call-ensures (pc s) s-in (rv-step s) after ,@ghosts)
                        (unchanged-outside (spec-call-writes (pc s) s-in (rv-step s) ,@ghosts)
                                           (mem after) (mem (rv-step s))))))
        :hints (("Goal" :use ,(or (instances-of uses `((callee-entry (rv-step s)) (path-trail trail) ,@renaming))
                                  '(rv-run-of-1))
                        :in-theory ,(minimal-theory-with
                                     `(spec-call-requires spec-call-ensures spec-call-writes rv-run-of-clk+
                                                          rv-run-of-1 unproved-on-path-is-false
                                                          ,@stride-names)))))
      (defthm spec-path-unfolds
        (equal (equal (spec-path fuel trail calls s-in s bound ,@ghosts) x)
               (equal (path-body spec-path ,@(path-parts spec)) x))
        :hints (("Goal" :use spec-path :in-theory nil)))
      (defthm spec-paths-hold
        (and (implies (spec-start s-in ,@ghosts)
                      (spec-path ,(of-spec :fuel) nil calls s-in s-in nil ,@ghosts))
             (implies (and (spec-start s-in ,@ghosts)
                           (not (halt s))
                           (code-at ,code (mem s))
                           (unchanged-outside (spec-writes s-in ,@ghosts) (mem s) (mem s-in))
                           (spec-holds s-in s ,@ghosts))
                      (spec-path ,(of-spec :fuel) nil calls s-in s (spec-measures s-in s ,@ghosts) ,@ghosts)))
        :hints (("Goal" :use ,(instances-of paths `((call-returns calls) ,@renaming))
                        :in-theory ,(minimal-theory-with '(spec-start spec-writes spec-holds))))))))

(defun instance-theorem (spec)
  (let ((ghosts (private-ghosts (of-spec :ghosts)))
        (own-clock (of-spec :sites)))
    `(defthm spec-is-met
       (implies (spec-start s-in ,@ghosts)
                (let ((s (rv-run ,(clock-term spec) s-in)))
                  (and (spec-goal s-in s ,@ghosts)
                       (code-at ,(code-constant spec) (mem s))
                       (unchanged-outside (spec-writes s-in ,@ghosts) (mem s) (mem s-in)))))
       :rule-classes nil
       :hints (("Goal" :use ((:functional-instance generic-routine ,@(generic-substitution spec)))
                       :do-not '(preprocess)
                       :in-theory ,(minimal-theory-with
                                    '(spec-parts-fit spec-calls-return spec-paths-hold spec-path-unfolds
                                                     (:e code-within) (:e code-start) (:e code-end))))
               (and stable-under-simplificationp
                    '(:use ,(if own-clock
                                (list (spec-name "-ENOUGH") (spec-name "-STEPS") (spec-name "-CLOCK"))
                              `((:instance routine-clock-by-strides (exits ',(of-spec :exits)))))))))))

;; The whole

(defun contract-of-spec (spec)
  (list :program (of-spec :program) :entry (of-spec :entry) :ghosts (of-spec :ghosts)
        :code (code-constant spec) :returns (eq (of-spec :ends) :return)
        :requires (start-assertion spec)
        :ensures (append (strip-cdrs (end-assertion spec)) (writes-conjuncts spec))
        :writes (if (and (eq (of-spec :writes) t) (not (stores-in (of-spec :code)))) nil (of-spec :writes))
        :clock (clock-term spec)))

(defun final-theorem (spec)
  `(defthm ,(of-spec :name)
     (implies ,(start-term spec)
              (let ((s (rv-run ,(clock-term spec) s-in)))
                (and ,@(strip-cdrs (ending-assertion spec))
                     (code-at ,(code-constant spec) (mem s))
                     ,@(strip-cdrs (kept-assertion spec))
                     ,@(writes-conjuncts spec)
                     ,@(strip-cdrs (of-spec :ensures)))))
     :rule-classes nil
     :hints (("Goal" :use ((:instance spec-is-met ,@(pairlis$ (private-ghosts (of-spec :ghosts))
                                                              (pairlis$ (of-spec :ghosts) nil))))
                     :in-theory '(spec-start spec-goal spec-writes)))))

(defmacro with-only-errors (&rest events)
  `(with-output :off (acl2::warning acl2::observation acl2::event acl2::summary) (progn ,@events)))

(defun proof-events (spec)
  (let* ((code (code-constant spec))
         (paths (cons (entry-path-theorem spec) (cut-path-theorems (of-spec :cuts) spec)))
         (uses (call-lemmas (of-spec :uses) code (of-spec :constants))))
    `(encapsulate ()
       (logic)
       (set-ignore-ok t)
       (set-irrelevant-formals-ok t)
       (set-rewrite-stack-limit 10000)
       (defconst ,code ',(of-spec :code))
       (local (table acl2::evisc-table ,code ,(join-names (list "#." code))))
       (with-only-errors
        ,@(clock-definitions spec)
        ,@(part-definitions (spec-parts spec) (of-spec :ghosts))
        (local (in-theory (disable rd-bytes)))
        (local (def-path spec-path ,@(path-parts spec)))
        (local (def-path-rules spec-path ,@(path-parts spec))))
       ,@paths
       (with-only-errors
        (local (progn ,@uses ,@(constraint-theorems spec paths uses) ,(instance-theorem spec)))
        ,(final-theorem spec))
       (table contracts ',(of-spec :name) ',(contract-of-spec spec)))))
