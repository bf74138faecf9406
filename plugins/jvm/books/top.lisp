; Events for reasoning about methods: def-m5-test, def-m5-clock and def-m5-invariant.
; Everything here only writes definitions and theorems, which ACL2 then has to prove.

(in-package "M5")

(include-book "theory")
(include-book "methods")

(acl2::program)

; ---- Writing terms and proofs

(defun m5-name (base parts)
  (intern-in-package-of-symbol (symbol-name (acl2::packn (cons base parts)))
                               (if (equal (symbol-package-name base) "COMMON-LISP") 'm5-name base)))

(defun m5-on (javap name)
  ; The Java machine's or M5's version of a function or theorem.
  (m5-name (if javap 'jvm 'm5) (list '- name)))

(defun m5-let (bindings term)
  `(let ,bindings (declare (ignorable ,@(strip-cars bindings))) ,term))

(defun m5-local-bindings (names slot)
  (cond ((endp names) nil)
        ((null (car names)) (m5-local-bindings (cdr names) (+ slot 1)))
        (t (cons `(,(car names) (nth ,slot (locals (top-frame th s))))
                 (m5-local-bindings (cdr names) (+ slot 1))))))

(defun m5-stack-bindings (names stack)
  ; The names run from the top of the stack down.
  (cond ((endp names) nil)
        ((null (car names)) (m5-stack-bindings (cdr names) `(pop ,stack)))
        (t (cons `(,(car names) (top ,stack)) (m5-stack-bindings (cdr names) `(pop ,stack))))))

(defun m5-equations (bindings)
  (and (consp bindings)
       (cons (cons 'equal (car bindings)) (m5-equations (cdr bindings)))))

(defun m5-add-defaults (defaults settings)
  (cond ((endp defaults) settings)
        ((assoc-keyword (car defaults) settings) (m5-add-defaults (cddr defaults) settings))
        (t (m5-add-defaults (cddr defaults) (list* (car defaults) (cadr defaults) settings)))))

(defun m5-goal-hint (hints)
  (cond ((endp hints) nil)
        ((and (consp (car hints)) (stringp (caar hints)) (string-equal (caar hints) "Goal")) (car hints))
        (t (m5-goal-hint (cdr hints)))))

(defun m5-hints (defaults hints)
  ; Induction or generalization over a machine state only buries the checkpoint that matters.
  (let ((goal (m5-goal-hint hints)))
    (cons (cons "Goal"
                (m5-add-defaults (append defaults
                                         '(:do-not-induct t :do-not '(generalize eliminate-destructors)))
                                 (cdr goal)))
          (remove-equal goal hints))))

(defconst *m5-symbolic-theory*
  '(local (in-theory (e/d (m5-step-known m5-update-known m5-equal-parts m5-equal-bind m5-next-cut-known
                                         jvm-next-cut-known jvm-equal-stopped)
                          (step-opener index-into-program update-nth)))))

(defconst *m5-step-limit* 10000000)

(defun m5-check-event (ctx complaint)
  ; An event that fails if the term COMPLAINT gives a message.
  `(make-event (let ((complaint (with-guard-checking nil ,complaint)))
                 (if complaint (er soft ',ctx "~@0" complaint) (acl2::value '(value-triple :passed))))))

; ---- Concrete runs

(defun m5-unfinished-message (javap rounds s)
  (let* ((busy (if javap (jvm-busy s) (m5-busy s)))
         (th (car busy)))
    (msg "The run is not over after ~x0 rounds.  Thread ~x1 is at pc ~x2, before ~x3.  ~@4"
         rounds th (pc (top-frame th s)) (if javap (jvm-next-inst th s) (next-inst th s))
         (if (equal (if javap (ec-call (jvm-run busy s)) (ec-call (run busy s))) s)
             "No thread can make progress."
           "Raise :rounds if it needs more."))))

(defun jvm-mishap-message (expected s)
  (and (jvm-mishap (thread-table s) expected s)
       (msg "The run stops with ~x0." (jvm-mishap (thread-table s) expected s))))

(defun jvm-argument-complaint (types values)
  (cond ((endp types) nil)
        ((ec-call (jvm-all-valuesp (car types) (list (car values))))
         (jvm-argument-complaint (cdr types) (cdr values)))
        (t (msg "The argument ~x0 is no value of the type ~x1." (car values) (car types)))))

(defun m5-start-term (method classes-term call args)
  (if (m5-javap method)
      `(jvm-start ,classes-term ',call ',(jvm-fact :parameters (m5-code method)) (list ,@args))
    `(m5-start ,classes-term ',call (list ,@(m5-slots (method-formals method) args 0)))))

(defun m5-arguments-term (method args)
  (and (m5-javap method) `(jvm-argument-complaint ',(jvm-fact :parameters (m5-code method)) (list ,@args))))

(defun jvm-final-arguments (types stack)
  ; Terms for what the arguments hold at the end.  The types run from the top of the stack down.
  (and (consp types)
       (let ((width (jvm-width (in-list (car types) '(t_long t_double)))))
         (append (jvm-final-arguments (cdr types) `(popn ,width ,stack))
                 `((jvm-value ',(car types) (jvm-top ,width ,stack) (heap s)))))))

(defun m5-test-claims (javap type rounds throws returnsp returns ensures)
  ; Each is a term that must hold at the end, and the message if it does not.
  (let ((value (if javap `(jvm-value ',type result heap) 'result)))
    `(,@(and javap `(((not (jvm-mishap (thread-table s) ,throws s)) (jvm-mishap-message ,throws s))))
      ((not (,(m5-on javap 'busy) s)) (m5-unfinished-message ,javap ,rounds s))
      ,@(and throws `(((equal (jvm-thrown 0 s) ,throws) (msg "The method returned, and threw no ~s0." ,throws))))
      ,@(and returnsp
             `((,(if (symbolp type) `(equal result ,returns) `(in-list ,returns (list result ,value)))
                (msg "The method returned ~x0, not ~x1." ,value ,returns))))
      (,ensures (msg "The final state does not satisfy ~x0." ',ensures)))))

(defun m5-first-complaint (claims)
  (and (consp claims) `(if ,(caar claims) ,(m5-first-complaint (cdr claims)) ,(cadar claims))))

(defun m5-test-event (name method method-term classes classes-term class args schedule rounds
                           throws returnsp returns ensures)
  (let* ((ctx (cons 'def-m5-test name))
         (code (prog2$ (m5-require-method ctx method args) (m5-code method)))
         (javap (m5-javap method))
         (start (m5-start-term method classes-term (m5-call (m5-owner ctx method classes class) method) args))
         (claims (m5-test-claims javap (jvm-fact :returns code) rounds
                                 (and throws (m5-exception-class ctx throws classes)) returnsp returns ensures))
         (bindings `((result ,(m5-result-term code 0))
                     (heap (heap s))
                     (args (list ,@(jvm-final-arguments (reverse (jvm-fact :parameters code))
                                                        '(stack (top-frame 0 m5-state)))))))
         (at-end `(let* ((m5-state ,start)
                         (s (,(m5-on javap 'finish) ,rounds (,(if javap 'jvm-run 'run) ,schedule m5-state)))))))
    (cond
     ((m5-instancep method)
      (er hard ctx "~x0 is not static.  Test a static method that calls it." method-term))
     ((and returnsp (equal (m5-result-width code) 0))
      (er hard ctx "~x0 returns no value.  Use :ensures instead of :returns." method-term))
     ((and throws (or returnsp (not javap)))
      (er hard ctx ":throws needs translated Java, and goes without :returns."))
     (t
      `(progn
         ,(m5-check-event ctx `(or ,(m5-arguments-term method args)
                                   (,@at-end ,(m5-let bindings (m5-first-complaint claims)))))
         (defthm ,name
           (,@at-end ,(m5-let bindings `(and ,@(strip-cars claims))))
           :rule-classes nil))))))

(defmacro def-m5-test (name method &key classes class args (returns 'nil returnsp) throws (ensures 't)
                            schedule (rounds '100000))
  `(make-event (m5-test-event ',name ,method ',method ,classes ',classes ,class ',args ',schedule ,rounds
                              ,throws ,returnsp ',returns ',ensures)))

; ---- Class initialization

(defconst *jvm-initializer-steps* 100000)

(defun jvm-initializer-events (ctx class classes classes-term)
  ; A theorem about a class that can never be initialized would speak of no run at all.
  (and (jvm-own-method "<initialize>" class classes)
       (list (m5-check-event
              ctx
              `(let ((s (jvm-until '(nop ,class) *jvm-initializer-steps*
                                   (jvm-start ,classes-term '(nop ,class) nil nil))))
                 (and (jvm-thrown 0 s) (jvm-endedp 0 s) (jvm-mishap-message nil s)))))))

(defun jvm-own-class-hypotheses (class code)
  ; Unlike a static method, an instance method checks that its own class is initialized.
  (cond ((endp code) nil)
        ((and (eq (op-code (car code)) 'after-init) (equal (arg1 (car code)) class))
         `((jvm-initializedp ,class th s)))
        (t (jvm-own-class-hypotheses class (cdr code)))))

; ---- Clock functions

(defun m5-appended (term)
  (if (and (consp term) (eq (car term) 'binary-append))
      (append (m5-appended (cadr term)) (m5-appended (caddr term)))
    (list term)))

(mutual-recursion
 ; The body of a clock, with each recursive call also passing the state that the schedule so far leads to.
 (defun m5-scheme (term clock scheme run before)
   (cond ((not (acl2::ffnnamep clock term)) nil)
         ((eq (car term) 'if)
          `(if ,(cadr term)
               ,(m5-scheme (caddr term) clock scheme run before)
             ,(m5-scheme (cadddr term) clock scheme run before)))
         ((eq (car term) clock) `(,scheme ,@(cdr term) ,before))
         ((eq (car term) 'binary-append) `(list ,@(m5-schemes (m5-appended term) clock scheme run before)))
         (t (er hard 'def-m5-clock
                "The clock ~x0 calls itself under ~x1.  Use only IF and APPEND around such calls, or give ~
                 an :induct hint."
                clock (car term)))))
 (defun m5-schemes (terms clock scheme run before)
   (and (consp terms)
        (cons (m5-scheme (car terms) clock scheme run before)
              (m5-schemes (cdr terms) clock scheme run `(,run ,(car terms) ,before))))))

(defun m5-scheme-event (clock scheme run world)
  (let ((justification (getpropc clock 'acl2::justification nil world))
        (body (acl2::remove-lambdas (acl2::body clock nil world))))
    `(local (defun ,scheme (,@(acl2::formals clock world) m5-state)
              (declare (xargs :measure ,(acl2::access acl2::justification justification :measure)
                              :well-founded-relation ,(acl2::access acl2::justification justification :rel)
                              :ruler-extenders :all
                              :normalize nil
                              :verify-guards nil
                              :hints (("Goal" :use (:termination-theorem ,clock)))))
              (list m5-state ,(m5-scheme body clock scheme run 'm5-state))))))

(defun m5-example-complaint (javap example start schedule width throws expected)
  ; Without EC-CALL, a program would run the machine in raw Lisp, where its guards do not hold.
  (let* ((end (ec-call (m5-steps-taken javap start 0 (+ (len schedule) 10000))))
         (taken (car end))
         (s (cdr end))
         (result (and (< 0 width) (not throws) (jvm-top width (stack (top-frame 0 s))))))
    (cond ((jvm-mishap-message throws s)
           (msg "On the arguments ~x0:  ~@1" example (jvm-mishap-message throws s)))
          ((not (equal taken (len schedule)))
           (msg "On the arguments ~x0 the clock has ~x1 steps, but the call ~#2~[takes ~x3~/goes on for ~
                 much longer~]."
                example (len schedule) (if taken 0 1) taken))
          ((not (equal (jvm-thrown 0 s) throws))
           (msg "On the arguments ~x0 the method returns, and throws no ~s1." example throws))
          ((not (equal result expected))
           (msg "On the arguments ~x0 the method returns ~x1, but :returns gives ~x2." example result expected))
          (t nil))))

(defun m5-argument-bindings (method args)
  (m5-stack-bindings (reverse (m5-slots (method-formals method) args nil)) '(stack (top-frame th s))))

(defun m5-example-events (ctx examples method classes-term call args clock requires throws returns)
  (and (consp examples)
       (let ((start (prog2$ (m5-require-method ctx method (car examples))
                            (m5-start-term method classes-term call (car examples)))))
         (cons
          (m5-check-event
           ctx
           `(or ,(m5-arguments-term method (car examples))
                ,(m5-let
                  `((th 0)
                    (s ,(if (m5-javap method) `(jvm-until ',call *jvm-initializer-steps* ,start) start)))
                  (m5-let (cons '(heap (heap s)) (m5-argument-bindings method args))
                          `(cond ((jvm-mishap-message nil s))
                                 (,requires
                                  (m5-example-complaint ,(m5-javap method) ',(car examples) s ,clock
                                                        ,(m5-result-width (m5-code method)) ,throws ,returns))
                                 (t (msg "The arguments ~x0 do not satisfy :requires." ',(car examples))))))))
          (m5-example-events ctx (cdr examples) method classes-term call args clock requires throws returns)))))

(defun m5-bindings-of (names bindings inside)
  ; The bindings whose variable is among the names, or with INSIDE false, the others.
  (cond ((endp bindings) nil)
        ((iff (member-eq (caar bindings) names) inside)
         (cons (car bindings) (m5-bindings-of names (cdr bindings) inside)))
        (t (m5-bindings-of names (cdr bindings) inside))))

(defun m5-push-result (width result stack)
  (case width
    (0 stack)
    (1 `(push ,result ,stack))
    (t `(push 0 (push ,result ,stack)))))

(defun m5-call-statement (javap method call args returns heap)
  ; The bindings, the hypotheses and the final state, for a whole call.
  (mv (m5-argument-bindings method args)
      `((equal (,(if javap 'jvm-next-inst 'next-inst) th s) ',call)
        ,@(and (eq (op-code call) 'invokevirtual)
               `((equal (class-name-of-ref ,(car args) (heap s)) ,(arg1 call))))
        ,@(and javap (eq (op-code call) 'invokespecial) `((not (jvm-nullp ,(car args) (heap s))))))
      `(modify th s
               :pc (+ 3 (pc (top-frame th s)))
               :stack ,(m5-push-result (m5-result-width (m5-code method)) returns
                                       `(popn ,(len (m5-slots (method-formals method) args nil))
                                              (stack (top-frame th s))))
               :heap ,heap)))

(defun m5-rest-statement (method method-term class from locals returns heap)
  ; The same, for the rest of a call that has got as far as the pc FROM.
  (let ((width (m5-result-width (m5-code method)))
        (left `(modify th s :call-stack (pop (call-stack th s)) :heap ,heap)))
    (mv (m5-local-bindings locals 0)
        `((equal (pc (top-frame th s)) ,from)
          (equal (program (top-frame th s)) (m5-code ,method-term))
          (equal (sync-flg (top-frame th s)) 'unlocked)
          (equal (cur-class (top-frame th s)) ,class)
          ,@(and (jvm-keeps-this method) '((not (jvm-nullp (nth 0 (locals (top-frame th s))) (heap s))))))
        (if (equal width 0)
            left
          `(let ((m5-caller ,left))
             (modify th m5-caller
                     :stack ,(m5-push-result width returns '(stack (top-frame th m5-caller)))))))))

(defun m5-clock-theorem (javap name method method-term classes-term class args from locals clock
                               requires throws returns heap hints step-limit world)
  (mv-let (bindings hypotheses final)
    (if from
        (m5-rest-statement method method-term class from locals returns heap)
      (m5-call-statement javap method (m5-call class method) args returns heap))
    ; The clock's variables stay variables, so that the theorem rewrites any call of the clock.
    (let* ((bindings (cons '(heap (heap s)) bindings))
           (others (m5-bindings-of (cdr clock) bindings nil))
           (run (if javap 'jvm-run 'run))
           (scheme (m5-name name '(-induction)))
           (inductp (and (getpropc (car clock) 'acl2::recursivep nil world)
                         (not (assoc-keyword :induct (cdr (m5-goal-hint hints))))))
           (frames (if from '(pop (call-stack th s)) '(call-stack th s))))
      `(progn
         ,@(and inductp (list (m5-scheme-event (car clock) scheme run world)))
         (with-prover-step-limit
          ,step-limit
          (defthm ,name
            (implies (and (equal (status th s) 'scheduled)
                          (equal (class-table s) (m5-loaded ,classes-term))
                          ,@(m5-equations (m5-bindings-of (cdr clock) bindings t))
                          ,@(jvm-own-class-hypotheses class (m5-code method))
                          ,@(and throws `((consp ,frames)))
                          ,(m5-let others `(and ,@hypotheses ,requires)))
                     ,(if throws
                          `(jvm-escapedp ,throws (pop ,frames) th (jvm-run ,clock s))
                        `(equal (,run ,clock s) ,(m5-let others final))))
            :hints ,(m5-hints `(,@(and inductp `(:induct (,scheme ,@(cdr clock) s))) :expand (,clock))
                              hints)))))))

(defun m5-twin-event (theorem)
  ; Books may run translated Java on M5 itself, with RUN.  They get the same theorem, if M5 agrees.
  `(with-output :off :all (make-event '(:or ,theorem (value-triple :not-on-m5)))))

(defun m5-clock-event (name method method-term classes classes-term class args from locals clock
                            requires throws returns heap examples hints step-limit package world)
  (let* ((ctx (cons 'def-m5-clock name))
         (class (prog2$ (m5-require-method ctx method (if from :any args))
                        (m5-owner ctx method classes class)))
         (javap (m5-javap method))
         (code (m5-code method))
         (from (and from (m5-pc ctx from code world)))
         (names (or locals (and from (jvm-names-at from code package))))
         (throws (and throws (m5-exception-class ctx throws classes))))
    (cond
     ((m5-require-variables ctx (append args (remove nil locals)) '(th s heap)) nil)
     ((not (and (consp clock) (symbol-listp clock) (function-symbolp (car clock) world)))
      (er hard ctx ":clock must call a function on variables, as in (my-clock th n)."))
     ((and throws (or returns (not (eq heap 'heap)) (not javap)))
      (er hard ctx ":throws needs translated Java, and goes without :returns and :heap."))
     ((not (or throws (iff returns (< 0 (m5-result-width code)))))
      (er hard ctx "Give :returns if, and only if, the method returns a value."))
     ((if from (or args examples) locals)
      (er hard ctx ":locals goes with :from, while :args and :examples go without it."))
     ((and examples (m5-instancep method))
      (er hard ctx ":examples needs a static method."))
     (t
      `(encapsulate
         ()
         ,@(jvm-initializer-events ctx class classes classes-term)
         ,@(m5-example-events ctx examples method classes-term (m5-call class method) args clock
                              requires throws returns)
         ,*m5-symbolic-theory*
         ,(m5-clock-theorem javap name method method-term classes-term class args from names clock
                            requires throws returns heap hints step-limit world)
         ,@(and javap (not throws) (jvm-fits-m5 (list method) nil classes)
                (list (m5-twin-event
                       (m5-clock-theorem nil (m5-name name '(-on-m5)) method method-term classes-term class args
                                         from names clock requires nil returns heap hints step-limit world))))
         ; An open clock would no longer match the theorem.
         (in-theory (disable ,(car clock) (:executable-counterpart ,(car clock)))))))))

(defmacro def-m5-clock (name method &key classes class args from locals clock (requires 't) returns throws
                             (heap 'heap) examples hints (step-limit '*m5-step-limit*))
  `(make-event (m5-clock-event ',name ,method ',method ,classes ',classes ,class ',args
                               ,(if (and (consp from) (keywordp (car from))) `',from from) ',locals ',clock
                               ',requires ,throws ',returns ',heap ',examples ',hints ,step-limit
                               (current-package state) (w state))))

; ---- Inductive assertions

(defun m5-check-cuts (ctx code pcs classes throws)
  ; Gives the pcs of the exits.
  (let* ((listing (m5-listing code))
         (reached (m5-reach '(0) nil listing nil))
         (exits (m5-pcs-of *m5-exits* reached listing))
         (uncut (m5-uncut-loop reached pcs listing))
         (callee (and classes (m5-unbounded-callee (m5-all-callees code classes) nil classes))))
    (cond ((m5-usesp '(jsr jsr_w ret) code) (er hard ctx "Subroutines (JSR and RET) are not supported."))
          ((not (subsetp reached (strip-cars listing)))
           (er hard ctx "Control reaches pc ~&0, where no instruction starts."
               (set-difference-equal reached (strip-cars listing))))
          ((not (subsetp-equal pcs reached))
           (er hard ctx "No reachable instruction starts at the cut point ~&0."
               (set-difference-equal pcs reached)))
          ((not (no-duplicatesp pcs)) (er hard ctx "Two of the :cuts have the same pc."))
          ((intersectp-equal pcs exits)
           (er hard ctx "The cut point ~&0 is an exit.  Put its assertion in :ensures."
               (intersection-equal pcs exits)))
          (uncut (er hard ctx "The loop at pc ~x0 has no cut point." uncut))
          ((not (or exits throws (m5-pcs-of '(unsupported athrow) reached listing)))
           (er hard ctx "The method never returns, so :ensures would say nothing."))
          ((and (not classes)
                (or (jvm-fact :handlers code)
                    (m5-pcs-of '(:invoke :constant new getstatic putstatic instanceof checkcast ldc-class)
                               reached listing)))
           (er hard ctx "The method needs its class table.  Give it with :classes."))
          (callee
           (er hard ctx "The method calls ~x0, which loops or recurs.  Use def-m5-clock for it." callee))
          (t (acl2::merge-sort-lexorder exits)))))

(defun jvm-throws-term (ctx throws classes)
  ; What must hold when the method ends abruptly.  THROWS is a list of classes, each perhaps with a condition.
  (if (endp throws)
      '(jvm-unexpected (status th s))
    (let ((clause (if (consp (car throws)) (car throws) (list (car throws) t))))
      (if (and (true-listp clause) (equal (len clause) 2))
          `(or (and (equal (jvm-thrown th s) ,(m5-exception-class ctx (car clause) classes)) ,(cadr clause))
               ,(jvm-throws-term ctx (cdr throws) classes))
        (er hard ctx "Each of the :throws must be a class, or have the form (class condition).")))))

(defun jvm-kept-arguments (names slot listing)
  ; An equation for each parameter that the method never assigns.
  (cond ((endp names) nil)
        ((or (null (car names)) (jvm-assignedp slot listing)) (jvm-kept-arguments (cdr names) (+ slot 1) listing))
        (t (cons `(equal (nth ,slot (locals (top-frame th s))) ,(car names))
                 (jvm-kept-arguments (cdr names) (+ slot 1) listing)))))

(defun m5-mentions (names term)
  (if (consp term)
      (or (m5-mentions names (car term)) (m5-mentions names (cdr term)))
    (member-eq term names)))

(defun m5-lasting (terms changing)
  ; The conjuncts that mention none of the changing variables.
  (cond ((endp terms) nil)
        ((and (consp (car terms)) (eq (caar terms) 'and)) (m5-lasting (append (cdar terms) (cdr terms)) changing))
        ((m5-mentions changing (car terms)) (m5-lasting (cdr terms) changing))
        (t (cons (car terms) (m5-lasting (cdr terms) changing)))))

(defun jvm-unshadowed (ctx place bindings variables kept)
  ; Java's names, less those that the user has given to something else.
  (cond ((endp bindings) nil)
        ((not (member-eq (caar bindings) variables))
         (cons (car bindings) (jvm-unshadowed ctx place (cdr bindings) variables kept)))
        ((or (natp place) (member-equal `(equal ,(cadar bindings) ,(caar bindings)) kept))
         (jvm-unshadowed ctx place (cdr bindings) variables kept))
        (t (er hard ctx "~x0 is a Java variable that changes.  Choose another name in :args or :ghosts."
               (caar bindings)))))

; A point is (label pcs assertion bindings): the entry, one cut point, all the exits, or the abrupt end.

(defun m5-cut-points (ctx cuts code bindings variables kept package world)
  ; Without a PACKAGE, the user has named the locals, in BINDINGS.
  (and (consp cuts)
       (let* ((pc (m5-pc ctx (caar cuts) code world))
              (all (append bindings
                           (and package
                                (jvm-unshadowed ctx (caar cuts) (m5-local-bindings (jvm-names-at pc code package) 0)
                                                variables kept)))))
         (cons (list pc (list pc) (m5-let all `(and ,@kept ,(cadar cuts))) all)
               (m5-cut-points ctx (cdr cuts) code bindings variables kept package world)))))

(defun m5-cut-pcs (ctx cuts code world)
  (and (consp cuts) (cons (m5-pc ctx (caar cuts) code world) (m5-cut-pcs ctx (cdr cuts) code world))))

(defun m5-assertion-cases (points setting)
  (and (consp points)
       (cons `((member-equal m5-point ',(cadar points))
               (and ,@(and (not (eq (caar points) 'throw)) setting) ,(caddar points)))
             (m5-assertion-cases (cdr points) setting))))

(defun m5-paths-from (name source premise next arrival targets reached)
  ; A name, a formula and bindings for each point that can come next, so that a failure names both ends of its path.
  (and (consp targets)
       (append (and (intersectp-equal (cadar targets) reached)
                    `((,(m5-name name (list '-from- (car source) '-to- (caar targets)))
                       (implies ,premise (,@arrival ',reached ',(cadar targets) th ,next))
                       ,(cadddr source))))
               (m5-paths-from name source premise next arrival (cdr targets) reached))))

(defun m5-paths (javap name sources targets code listing stops holds arrival)
  (and (consp sources)
       (let* ((label (caar sources))
              (entryp (eq label 'entry))
              (passed (m5-reach (if entryp '(0) (m5-successors label listing)) stops listing nil))
              (abruptp (and javap (jvm-may-stop (if entryp passed (cons label passed)) listing))))
         (append (m5-paths-from name (car sources)
                                (if entryp (caddar sources) `(,@holds ,label th s))
                                `(,(m5-on javap 'next-cut) ,code ',stops th
                                  ,(if entryp 's (list (if javap 'jvm-step 'step) 'th 's)))
                                arrival targets
                                (intersection-equal stops (if abruptp (cons :abrupt passed) passed)))
                 (m5-paths javap name (cdr sources) targets code listing stops holds arrival)))))

(defun m5-path-theorems (paths hints step-limit)
  ; The equations let hints mention the locals by name.
  (and (consp paths)
       (cons `(local (with-prover-step-limit
                      ,step-limit
                      (defthm ,(caar paths)
                        (implies (and ,@(m5-equations (caddar paths))) ,(cadar paths))
                        :rule-classes nil
                        :hints ,(m5-hints nil hints))))
             (m5-path-theorems (cdr paths) hints step-limit))))

(defun m5-path-instances (paths)
  (and (consp paths)
       (cons `(:instance ,(caar paths) ,@(caddar paths)) (m5-path-instances (cdr paths)))))

(defun m5-invariant-proof (javap name code listing variables setting entry inner ends hints step-limit)
  ; Proves each path between two points, and from those that the assertion of one of the ENDS holds at the end.
  (let* ((targets (append (cdr ends) inner (list (car ends))))
         (exits (append (cadar ends) (cadadr ends)))
         (stops (append (strip-cars inner) exits))
         (holds (cons (m5-name name '(-holds)) variables))
         (arrival (cons (m5-name name '(-arrives)) variables))
         (point (if javap `(jvm-point ,code th s) '(pc (top-frame th s))))
         (claim `(,@holds ,point th s))
         (arrives `(let ((m5-point ,point))
                     (and (member-equal m5-point m5-reached)
                          (or (not (member-equal m5-point m5-target)) (,@holds m5-point th s)))))
         (entry-paths (m5-paths javap name (list entry) targets code listing stops holds arrival))
         (inner-paths (m5-paths javap name inner targets code listing stops holds arrival))
         (atp (m5-on javap 'atp))
         (next-cut (m5-on javap 'next-cut))
         (end `(,(m5-on javap 'run-to) ,code ',exits th k s))
         (glue `(union-theories '(,(car arrival) ,atp member-equal car-cons cdr-cons
                                  (:executable-counterpart subsetp-equal))
                                (theory 'minimal-theory))))
    `((local (defun-nx ,(car holds) (,@variables m5-point th s)
               (declare (ignorable ,@variables) (xargs :normalize nil))
               (cond ,@(m5-assertion-cases targets (cons '(equal (pc (top-frame th s)) m5-point) setting))
                     (t nil))))
      (local (defund-nx ,(car arrival) (,@variables m5-reached m5-target th s)
               (declare (xargs :normalize nil))
               ,arrives))
      ; Opened any earlier, this would copy the path that is still being executed.
      (local (defthm ,(m5-name name '(-arrived))
               (implies (syntaxp (not (acl2::ffnnamep ',next-cut s)))
                        (equal (,@arrival m5-reached m5-target th s) ,arrives))
               :hints (("Goal" :in-theory '(,(car arrival))))))
      ,*m5-symbolic-theory*
      ,@(m5-path-theorems (append entry-paths inner-paths) hints step-limit)
      (local (defthm ,(m5-name name '(-holds-only-at-cuts))
               (implies (,@holds m5-point th s)
                        (and ,@(and (not javap) `((equal (program (top-frame th s)) ,code)))
                             (member-equal m5-point ',stops)))
               :rule-classes nil
               :hints (("Goal" :in-theory (union-theories '(,(car holds)) ,glue)))))
      (local (defthm ,(m5-name name '(-passes-on))
               (implies (and ,claim (not (,atp ,code ',exits th s)))
                        (let ((s (,next-cut ,code ',stops th (,(if javap 'jvm-step 'step) th s)))) ,claim))
               :hints (("Goal" :in-theory ,glue
                        :use ((:instance ,(m5-name name '(-holds-only-at-cuts)) (m5-point ,point))
                              ,@(m5-path-instances inner-paths))))
               :rule-classes nil))
      (local (defthm ,(m5-name name '(-starts))
               (implies ,(caddr entry) (let ((s (,next-cut ,code ',stops th s))) ,claim))
               :hints (("Goal" :in-theory ,glue :use ,(m5-path-instances entry-paths)))
               :rule-classes nil))
      (defthm ,name
        (implies ,(caddr entry)
                 (let ((s ,end))
                   (implies (,atp ,code ',exits th s)
                            ,(if javap
                                 `(if (equal ,point :abrupt) ,(caddr (cadr ends)) ,(caddar ends))
                               (caddar ends)))))
        :rule-classes nil
        :hints (("Goal"
                 :in-theory ,glue
                 :expand ((:free (m5-point ,@variables) (,@holds m5-point th ,end)))
                 :use (,(m5-name name '(-starts))
                       (:instance (:functional-instance ,(m5-on javap 'any-claim-holds-at-exit)
                                                        (,(m5-on javap 'any-claim) (lambda (s) ,claim))
                                                        (,(m5-on javap 'any-code) (lambda () ,code))
                                                        (,(m5-on javap 'any-cuts) (lambda () ',stops))
                                                        (,(m5-on javap 'any-exits) (lambda () ',exits))
                                                        (,(m5-on javap 'any-thread) (lambda () th)))
                                  (any-state s) (any-count k))))
                (and stable-under-simplificationp
                     '(:use (:instance ,(m5-name name '(-passes-on)) (s any-state)))))))))

(defun m5-invariant-event (name method method-term classes classes-term class args ghosts locals requires
                                cuts ensures throws hints step-limit package world)
  (let* ((ctx (cons 'def-m5-invariant name))
         (barep (and (consp method) (true-list-listp method)))
         (javap (m5-javap method))
         (variables (append args ghosts)))
    (cond
     ((and (not barep) (m5-require-method ctx method args)) nil)
     ((m5-require-variables ctx (append variables (remove nil locals)) '(th s k pc heap result)) nil)
     ((not (or ensures throws)) (er hard ctx "Say with :ensures what holds when the method returns."))
     ((not (acl2::doublet-listp cuts)) (er hard ctx "Each of the :cuts must have the form (place assertion)."))
     ((and throws (not javap)) (er hard ctx ":throws needs translated Java."))
     (t
      (let* ((code (m5-code method))
             (listing (m5-listing code))
             (pcs (m5-cut-pcs ctx cuts code world))
             (exits (m5-check-cuts ctx code pcs classes throws))
             (owner (and classes (not barep) (m5-owner ctx method classes class)))
             (slots (m5-slots (and (not barep) (method-formals method)) args nil))
             (bindings (cons '(heap (heap s)) (m5-local-bindings locals 0)))
             (setting `((equal (status th s) 'scheduled)
                        (equal (program (top-frame th s)) (m5-code ,method-term))
                        ,@(and classes `((equal (class-table s) (m5-loaded ,classes-term))))
                        ,@(and owner `((equal (cur-class (top-frame th s)) ,owner)))
                        ,@(and (jvm-keeps-this method) '((not (nullrefp (nth 0 (locals (top-frame th s)))))))
                        ,@(jvm-own-class-hypotheses owner code)))
             (namedp (and javap (not locals)))
             ; What no path can change need not be repeated at each cut point.  It is still proved there.
             (kept (and namedp
                        (append (jvm-kept-arguments slots 0 listing)
                                (m5-lasting (list requires)
                                            (if (and (not (jvm-fact :handlers code))
                                                     (jvm-keeps-heap (strip-cars listing) pcs listing))
                                                '(top-frame call-stack thread-table)
                                              '(heap s))))))
             (entry `(and ,@setting
                          (equal (pc (top-frame th s)) 0)
                          ,@(m5-equations (m5-local-bindings slots 0))
                          ,(m5-let bindings requires)))
             (exit (m5-let (cons `(result ,(m5-result-term code 'th)) bindings) ensures))
             (abrupt (m5-let bindings (jvm-throws-term ctx (if (listp throws) throws (list throws)) classes))))
        `(encapsulate
           ()
           ,@(jvm-initializer-events ctx owner classes classes-term)
           ,@(m5-invariant-proof javap name `(m5-code ,method-term) listing variables setting
                                 (list 'entry nil entry bindings)
                                 (m5-cut-points ctx cuts code bindings variables kept (and namedp package) world)
                                 `((exit ,exits ,exit) ,@(and javap `((throw (:abrupt) ,abrupt))))
                                 hints step-limit)))))))

(defmacro def-m5-invariant (name method &key classes class args ghosts locals (requires 't) cuts ensures throws
                                 hints (step-limit '*m5-step-limit*))
  `(make-event (m5-invariant-event ',name ,method ',method ,classes ',classes ,class ',args ',ghosts ',locals
                                   ',requires ',cuts ',ensures ',throws ',hints ,step-limit
                                   (current-package state) (w state))))
