; Events for reasoning about M5 methods: def-m5-test, def-m5-clock and def-m5-invariant.
; Everything here only writes definitions and theorems, which ACL2 then has to prove.

(in-package "M5")

(include-book "theory")

(acl2::program)

; ---- Reading a method

(defun m5-name (base parts)
  (intern-in-package-of-symbol (symbol-name (acl2::packn (cons base parts)))
                               (if (equal (symbol-package-name base) "COMMON-LISP") 'm5-name base)))

(defun m5-methodp (x)
  (and (true-listp x) (stringp (car x)) (true-listp (cadr x)) (true-list-listp (cdddr x)) (consp (cdddr x))))

(defun m5-typep (formal names)
  (and (symbolp formal) (member-equal (symbol-name formal) names)))

(defun m5-instancep (method)
  (m5-typep (car (method-formals method)) '("THIS")))

(defun m5-slots (formals items filler)
  ; One item for each formal becomes one for each slot.
  (cond ((endp formals) items)
        ((m5-typep (car formals) '("LONG" "DOUBLE"))
         (list* (car items) filler (m5-slots (cdr formals) (cdr items) filler)))
        (t (cons (car items) (m5-slots (cdr formals) (cdr items) filler)))))

(defun m5-call (class method)
  (let ((count (len (m5-slots (method-formals method) nil nil)))
        (name (method-name method)))
    (cond ((not (m5-instancep method)) (list 'invokestatic class name count))
          ((equal (search "<init>" name) 0) (list 'invokespecial class name (- count 1)))
          (t (list 'invokevirtual class name (- count 1))))))

(defun m5-usesp (opcodes code)
  (intersectp-eq opcodes (strip-cars code)))

(defun m5-result-width (code)
  (cond ((m5-usesp '(lreturn dreturn) code) 2)
        ((m5-usesp '(ireturn freturn areturn halt) code) 1)
        (t 0)))

(defun m5-result-term (code th)
  (if (equal (m5-result-width code) 2)
      `(top (pop (stack (top-frame ,th s))))
    `(top (stack (top-frame ,th s)))))

(defun m5-owners (method classes)
  (cond ((endp classes) nil)
        ((member-equal method (class-decl-methods (car classes)))
         (cons (class-decl-name (car classes)) (m5-owners method (cdr classes))))
        (t (m5-owners method (cdr classes)))))

(defun m5-owner (ctx method classes class)
  (let ((owners (m5-owners method classes)))
    (cond ((member-equal class owners) class)
          ((or class (endp owners))
           (er hard ctx "The method ~x0 is not in ~#1~[that class of ~/~]the :classes table."
               (method-name method) (if class 0 1)))
          ((cdr owners)
           (er hard ctx "The classes ~&0 have this same method.  Choose one with :class." owners))
          (t (car owners)))))

(defun m5-require-method (ctx method args)
  (cond ((not (m5-methodp method))
         (er hard ctx "The second argument must be a method, such as *fact.rec*."))
        ((and (not (eq args :any)) (not (equal (len args) (len (method-formals method)))))
         (er hard ctx "The method ~x0 takes the arguments ~x1, but got ~x2."
             (method-name method) (method-formals method) args))
        (t nil)))

(defun m5-require-variables (ctx names reserved)
  (and (not (and (symbol-listp names) (no-duplicatesp (append reserved names))))
       (er hard ctx "The names ~x0 must be distinct variables other than ~&1." names reserved)))

; ---- Writing terms and proofs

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
  '(local (in-theory (e/d (m5-step-known m5-update-known m5-equal-parts m5-equal-bind m5-next-cut-known)
                          (step-opener index-into-program update-nth)))))

(defconst *m5-step-limit* 10000000)

; ---- Concrete runs

(defun m5-unfinished-message (rounds s)
  (let ((th (car (m5-busy s))))
    (msg "The run is not over after ~x0 rounds.  Thread ~x1 is at pc ~x2, before ~x3.  ~@4"
         rounds th (pc (top-frame th s)) (next-inst th s)
         (if (equal (run (m5-busy s) s) s)
             "No thread can make progress."
           "Raise :rounds if it needs more."))))

(defun m5-test-event (name method method-term classes classes-term class args schedule rounds
                           returnsp returns ensures)
  (let* ((ctx (cons 'def-m5-test name))
         (code (prog2$ (m5-require-method ctx method args) (m5-code method)))
         (call (m5-call (m5-owner ctx method classes class) method))
         (final `(m5-finish ,rounds
                            (run ,schedule
                                 (m5-start ,classes-term ',call
                                           (list ,@(m5-slots (method-formals method) args 0))))))
         (bindings `((result ,(m5-result-term code 0)) (heap (heap s)))))
    (cond
     ((m5-instancep method)
      (er hard ctx "~x0 is not static.  Test a static method that calls it." method-term))
     ((and returnsp (equal (m5-result-width code) 0))
      (er hard ctx "~x0 returns no value.  Use :ensures instead of :returns." method-term))
     (t
      `(progn
         (make-event
          (let ((complaint
                 (with-guard-checking
                  nil
                  (let ((s ,final))
                    ,(m5-let bindings
                             `(cond ((m5-busy s) (m5-unfinished-message ,rounds s))
                                    ,@(and returnsp
                                           `(((not (equal result ,returns))
                                              (msg "The method returned ~x0, not ~x1." result ,returns))))
                                    ((not ,ensures) (msg "The final state does not satisfy ~x0." ',ensures))
                                    (t nil)))))))
            (if complaint (er soft ',ctx "~@0" complaint) (acl2::value '(value-triple :passed)))))
         (defthm ,name
           (let ((s ,final))
             ,(m5-let bindings
                      `(and (not (m5-busy s))
                            ,@(and returnsp `((equal result ,returns)))
                            ,ensures)))
           :rule-classes nil))))))

(defmacro def-m5-test (name method &key classes class args (returns 'nil returnsp) (ensures 't)
                            schedule (rounds '100000))
  `(make-event (m5-test-event ',name ,method ',method ,classes ',classes ,class ',args ',schedule ,rounds
                              ,returnsp ',returns ',ensures)))

; ---- Clock functions

(defun m5-appended (term)
  (if (and (consp term) (eq (car term) 'binary-append))
      (append (m5-appended (cadr term)) (m5-appended (caddr term)))
    (list term)))

(mutual-recursion
 ; The body of a clock, with each recursive call also passing the state that the schedule so far leads to.
 (defun m5-scheme (term clock scheme before)
   (cond ((not (acl2::ffnnamep clock term)) nil)
         ((eq (car term) 'if)
          `(if ,(cadr term)
               ,(m5-scheme (caddr term) clock scheme before)
             ,(m5-scheme (cadddr term) clock scheme before)))
         ((eq (car term) clock) `(,scheme ,@(cdr term) ,before))
         ((eq (car term) 'binary-append) `(list ,@(m5-schemes (m5-appended term) clock scheme before)))
         (t (er hard 'def-m5-clock
                "The clock ~x0 calls itself under ~x1.  Use only IF and APPEND around such calls, or give ~
                 an :induct hint."
                clock (car term)))))
 (defun m5-schemes (terms clock scheme before)
   (and (consp terms)
        (cons (m5-scheme (car terms) clock scheme before)
              (m5-schemes (cdr terms) clock scheme `(run ,(car terms) ,before))))))

(defun m5-scheme-event (clock scheme world)
  (let ((justification (getpropc clock 'acl2::justification nil world))
        (body (acl2::remove-lambdas (acl2::body clock nil world))))
    `(local (defun ,scheme (,@(acl2::formals clock world) m5-state)
              (declare (xargs :measure ,(acl2::access acl2::justification justification :measure)
                              :well-founded-relation ,(acl2::access acl2::justification justification :rel)
                              :ruler-extenders :all
                              :normalize nil
                              :verify-guards nil
                              :hints (("Goal" :use (:termination-theorem ,clock)))))
              (list m5-state ,(m5-scheme body clock scheme 'm5-state))))))

(defun m5-steps-taken (s count limit)
  (cond ((m5-returnedp s) count)
        ((>= count limit) nil)
        (t (m5-steps-taken (step 0 s) (+ count 1) limit))))

(defun m5-example-complaint (example start schedule result-of expected)
  (let ((taken (m5-steps-taken start 0 (+ (len schedule) 10000))))
    (cond ((not (equal taken (len schedule)))
           (msg "On the arguments ~x0 the clock has ~x1 steps, but the call ~#2~[takes ~x3~/goes on for ~
                 much longer~]."
                example (len schedule) (if taken 0 1) taken))
          ((not (equal result-of expected))
           (msg "On the arguments ~x0 the method returns ~x1, but :returns gives ~x2."
                example result-of expected))
          (t nil))))

(defun m5-example-events (ctx examples method classes-term call args clock requires returns)
  (and (consp examples)
       (prog2$
        (m5-require-method ctx method (car examples))
        (cons
         `(make-event
           (let ((complaint
                  (with-guard-checking
                   nil
                   ,(m5-let
                     (pairlis$ (cons 'th args) (pairlis$ (cons 0 (car examples)) nil))
                     `(let ((m5-state (m5-start ,classes-term ',call
                                             (list ,@(m5-slots (method-formals method) args 0)))))
                        ,(m5-let
                          '((heap (heap m5-state)))
                          `(if ,requires
                               (m5-example-complaint
                                ',(car examples) m5-state ,clock
                                ,(and returns
                                      `(let ((s (run ,clock m5-state))) ,(m5-result-term (m5-code method) 0)))
                                ,returns)
                             (msg "The arguments ~x0 do not satisfy :requires." ',(car examples)))))))))
             (if complaint (er soft ',ctx "~@0" complaint) (acl2::value '(value-triple :passed)))))
         (m5-example-events ctx (cdr examples) method classes-term call args clock requires returns)))))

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

(defun m5-call-statement (method call args returns heap)
  ; The bindings, the hypotheses and the final state, for a whole call.
  (let ((slots (m5-slots (method-formals method) args nil)))
    (mv (m5-stack-bindings (reverse slots) '(stack (top-frame th s)))
        `((equal (next-inst th s) ',call)
          ,@(and (eq (op-code call) 'invokevirtual)
                 `((equal (class-name-of-ref ,(car args) (heap s)) ,(arg1 call)))))
        `(modify th s
                 :pc (+ 3 (pc (top-frame th s)))
                 :stack ,(m5-push-result (m5-result-width (m5-code method)) returns
                                         `(popn ,(len slots) (stack (top-frame th s))))
                 :heap ,heap))))

(defun m5-rest-statement (method method-term class from locals returns heap)
  ; The same, for the rest of a call that has got as far as the pc FROM.
  (let ((width (m5-result-width (m5-code method)))
        (left `(modify th s :call-stack (pop (call-stack th s)) :heap ,heap)))
    (mv (m5-local-bindings locals 0)
        `((equal (pc (top-frame th s)) ,from)
          (equal (program (top-frame th s)) (m5-code ,method-term))
          (equal (sync-flg (top-frame th s)) 'unlocked)
          (equal (cur-class (top-frame th s)) ,class))
        (if (equal width 0)
            left
          `(let ((m5-caller ,left))
             (modify th m5-caller
                     :stack ,(m5-push-result width returns '(stack (top-frame th m5-caller)))))))))

(defun m5-clock-event (name method method-term classes classes-term class args from locals clock
                            requires returns heap examples hints step-limit world)
  (let* ((ctx (cons 'def-m5-clock name))
         (class (prog2$ (m5-require-method ctx method (if from :any args))
                        (m5-owner ctx method classes class)))
         (call (m5-call class method))
         (scheme (m5-name name '(-induction))))
    (cond
     ((m5-require-variables ctx (append args (remove nil locals)) '(th s heap)) nil)
     ((not (and (consp clock) (symbol-listp clock) (function-symbolp (car clock) world)))
      (er hard ctx ":clock must call a function on variables, as in (my-clock th n)."))
     ((not (iff returns (< 0 (m5-result-width (m5-code method)))))
      (er hard ctx "Give :returns if, and only if, the method returns a value."))
     ((if from (or args examples) locals)
      (er hard ctx ":locals goes with :from, while :args and :examples go without it."))
     ((and examples (m5-instancep method))
      (er hard ctx ":examples needs a static method."))
     (t
      (mv-let (bindings hypotheses final)
        (if from
            (m5-rest-statement method method-term class from locals returns heap)
          (m5-call-statement method call args returns heap))
        ; The clock's variables stay variables, so that the theorem rewrites any call of the clock.
        (let* ((bindings (cons '(heap (heap s)) bindings))
               (others (m5-bindings-of (cdr clock) bindings nil))
               (inductp (and (getpropc (car clock) 'acl2::recursivep nil world)
                             (not (assoc-keyword :induct (cdr (m5-goal-hint hints)))))))
          `(encapsulate
             ()
             ,@(m5-example-events ctx examples method classes-term call args clock requires returns)
             ,*m5-symbolic-theory*
             ,@(and inductp (list (m5-scheme-event (car clock) scheme world)))
             (with-prover-step-limit
              ,step-limit
              (defthm ,name
                (implies (and (equal (status th s) 'scheduled)
                              (equal (class-table s) (m5-loaded ,classes-term))
                              ,@(m5-equations (m5-bindings-of (cdr clock) bindings t))
                              ,(m5-let others `(and ,@hypotheses ,requires)))
                         (equal (run ,clock s) ,(m5-let others final)))
                :hints ,(m5-hints `(,@(and inductp `(:induct (,scheme ,@(cdr clock) s))) :expand (,clock))
                                  hints)))
             ; An open clock would no longer match the theorem.
             (in-theory (disable ,(car clock) (:executable-counterpart ,(car clock)))))))))))

(defmacro def-m5-clock (name method &key classes class args from locals clock (requires 't) returns
                             (heap 'heap) examples hints (step-limit '*m5-step-limit*))
  `(make-event (m5-clock-event ',name ,method ',method ,classes ',classes ,class ',args ,from ',locals ',clock
                               ',requires ',returns ',heap ',examples ',hints ,step-limit (w state))))

; ---- Control flow

(defconst *m5-exits* '(ireturn lreturn freturn dreturn areturn return halt))

(defconst *m5-conditionals*
  '(ifeq ifne iflt ifge ifgt ifle ifnull ifnonnull if_acmpeq if_acmpne
         if_icmpeq if_icmpne if_icmplt if_icmpge if_icmpgt if_icmple))

(defun m5-listing (code pc)
  (and (consp code)
       (acons pc (car code) (m5-listing (cdr code) (+ pc (inst-length (car code)))))))

(defun m5-successors (pc listing)
  (let ((inst (binding pc listing)))
    (cond ((or (null inst) (member-eq (op-code inst) *m5-exits*)) nil)
          ((member-eq (op-code inst) '(goto goto_w)) (list (+ pc (arg1 inst))))
          ((member-eq (op-code inst) *m5-conditionals*) (list (+ pc 3) (+ pc (arg1 inst))))
          (t (list (+ pc (inst-length inst)))))))

(defun m5-reach (pcs stops listing seen)
  ; The pcs that can be reached from these without going past one of the stops.
  (cond ((endp pcs) seen)
        ((member (car pcs) seen) (m5-reach (cdr pcs) stops listing seen))
        (t (m5-reach (append (and (not (member (car pcs) stops)) (m5-successors (car pcs) listing)) (cdr pcs))
                     stops listing (cons (car pcs) seen)))))

(defun m5-uncut-loop (pcs cuts listing)
  ; A pc that leads back to itself past no cut point.  Only jumps backwards need to be tried.
  (and (consp pcs)
       (let* ((pc (car pcs))
              (next (m5-successors pc listing)))
         (if (and next
                  (<= (car (last next)) pc)
                  (not (member pc cuts))
                  (member pc (m5-reach next cuts listing nil)))
             (car (last next))
           (m5-uncut-loop (cdr pcs) cuts listing)))))

(defun m5-exit-pcs (pcs listing)
  (cond ((endp pcs) nil)
        ((member-eq (op-code (binding (car pcs) listing)) *m5-exits*)
         (cons (car pcs) (m5-exit-pcs (cdr pcs) listing)))
        (t (m5-exit-pcs (cdr pcs) listing))))

(defun m5-callees (inst classes all)
  ; A virtual call may run the method of any subclass.
  (cond ((not (member-eq (op-code inst) '(invokestatic invokespecial invokevirtual))) nil)
        ((or (endp classes) (not (eq (op-code inst) 'invokevirtual)))
         (list (lookup-method (arg2 inst) (arg1 inst) all)))
        ((member-equal (arg1 inst) (class-decl-superclasses (car classes)))
         (add-to-set-equal (lookup-method (arg2 inst) (class-decl-name (car classes)) all)
                           (m5-callees inst (cdr classes) all)))
        (t (m5-callees inst (cdr classes) all))))

(defun m5-all-callees (code classes)
  (and (consp code)
       (union-equal (m5-callees (car code) classes classes) (m5-all-callees (cdr code) classes))))

(defun m5-unbounded-callee (methods callers classes)
  ; Calls are stepped through, which ends only if they neither loop nor recur.
  (and (consp methods)
       (let* ((method (car methods))
              (listing (m5-listing (m5-code method) 0)))
         (or (and (or (member-equal method callers)
                      (m5-uncut-loop (m5-reach '(0) nil listing nil) nil listing))
                  (method-name method))
             (m5-unbounded-callee (m5-all-callees (m5-code method) classes) (cons method callers) classes)
             (m5-unbounded-callee (cdr methods) callers classes)))))

; ---- Inductive assertions

(defun m5-check-cuts (ctx code cuts classes)
  (let* ((listing (m5-listing code 0))
         (reached (m5-reach '(0) nil listing nil))
         (exits (m5-exit-pcs reached listing))
         (pcs (strip-cars cuts))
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
          ((endp exits) (er hard ctx "The method never returns, so :ensures would say nothing."))
          ((and (not classes)
                (m5-usesp '(invokestatic invokespecial invokevirtual ldc ldc_w
                                         new getstatic putstatic instanceof)
                          code))
           (er hard ctx "The method needs its class table.  Give it with :classes."))
          (callee
           (er hard ctx "The method calls ~x0, which loops or recurs.  Use def-m5-clock for it." callee))
          (t (acl2::merge-sort-lexorder exits)))))

; A point is (label pcs assertion): the entry, one cut point, or all the exits.

(defun m5-cut-points (cuts bindings)
  (and (consp cuts)
       (cons (list (caar cuts) (list (caar cuts)) (m5-let bindings (cadar cuts)))
             (m5-cut-points (cdr cuts) bindings))))

(defun m5-assertion-cases (points)
  (and (consp points)
       (cons `((member-equal pc ',(cadar points)) ,(caddar points))
             (m5-assertion-cases (cdr points)))))

(defun m5-paths-from (name label premise next arrival targets reached)
  ; A name and a formula for each point that can come next, so that a failure names both ends of its path.
  (and (consp targets)
       (append (and (intersectp-equal (cadar targets) reached)
                    `((,(m5-name name (list '-from- label '-to- (caar targets)))
                       (implies ,premise (,@arrival ',reached ',(cadar targets) th ,next)))))
               (m5-paths-from name label premise next arrival (cdr targets) reached))))

(defun m5-paths (name sources targets code listing stops holds arrival)
  (and (consp sources)
       (let* ((label (caar sources))
              (entryp (eq label 'entry))
              (first (if entryp '(0) (m5-successors label listing))))
         (append (m5-paths-from name label
                                (if entryp
                                    (caddar sources)
                                  `(and (equal (pc (top-frame th s)) ,label) (,@holds ,label th s)))
                                `(m5-next-cut ,code ',stops th ,(if entryp 's '(step th s)))
                                arrival targets (intersection-equal stops (m5-reach first stops listing nil)))
                 (m5-paths name (cdr sources) targets code listing stops holds arrival)))))

(defun m5-path-theorems (paths bindings hints step-limit)
  ; The equations let hints mention the locals by name.
  (and (consp paths)
       (cons `(local (with-prover-step-limit
                      ,step-limit
                      (defthm ,(caar paths)
                        (implies (and ,@(m5-equations bindings)) ,(cadar paths))
                        :rule-classes nil
                        :hints ,(m5-hints nil hints))))
             (m5-path-theorems (cdr paths) bindings hints step-limit))))

(defun m5-path-instances (paths bindings)
  (and (consp paths)
       (cons `(:instance ,(caar paths) ,@bindings) (m5-path-instances (cdr paths) bindings))))

(defun m5-invariant-event (name method method-term classes classes-term class args ghosts locals requires
                                cuts ensures hints step-limit)
  (let* ((ctx (cons 'def-m5-invariant name))
         (barep (and (consp method) (true-list-listp method)))
         (variables (append args ghosts)))
    (cond
     ((and (not barep) (m5-require-method ctx method args)) nil)
     ((m5-require-variables ctx (append variables (remove nil locals)) '(th s k pc heap result)) nil)
     ((not ensures) (er hard ctx "Say with :ensures what holds when the method returns."))
     ((not (and (acl2::doublet-listp cuts) (nat-listp (strip-cars cuts))))
      (er hard ctx "Each of the :cuts must have the form (pc assertion)."))
     (t
      (let* ((exits (m5-check-cuts ctx (m5-code method) cuts classes))
             (stops (append (strip-cars cuts) exits))
             (code `(m5-code ,method-term))
             (bindings (cons '(heap (heap s)) (m5-local-bindings locals 0)))
             (setting `((equal (status th s) 'scheduled)
                        (equal (program (top-frame th s)) ,code)
                        ,@(and classes `((equal (class-table s) (m5-loaded ,classes-term))))
                        ,@(and classes (not barep)
                               `((equal (cur-class (top-frame th s)) ,(m5-owner ctx method classes class))))))
             (entry `(and ,@setting
                          (equal (pc (top-frame th s)) 0)
                          ,@(m5-equations
                             (m5-local-bindings (m5-slots (and (not barep) (method-formals method)) args nil)
                                                0))
                          ,(m5-let bindings requires)))
             (exit (m5-let (cons `(result ,(m5-result-term (m5-code method) 'th)) bindings) ensures))
             (inner (m5-cut-points cuts bindings))
             (targets (append inner (list (list 'exit exits exit))))
             (holds (cons (m5-name name '(-holds)) variables))
             (arrival (cons (m5-name name '(-arrives)) variables))
             (arrives `(and (member-equal (pc (top-frame th s)) m5-reached)
                            (or (not (member-equal (pc (top-frame th s)) m5-target))
                                (,@holds (pc (top-frame th s)) th s))))
             (listing (m5-listing (m5-code method) 0))
             (entry-paths (m5-paths name `((entry nil ,entry)) targets code listing stops holds arrival))
             (inner-paths (m5-paths name inner targets code listing stops holds arrival))
             (glue `(union-theories '(,(car arrival) m5-atp member-equal car-cons cdr-cons
                                      (:executable-counterpart subsetp-equal))
                                    (theory 'minimal-theory)))
             (claim `(,@holds (pc (top-frame th s)) th s)))
        `(encapsulate
           ()
           (local (defun-nx ,(car holds) (,@variables pc th s)
                    (declare (ignorable ,@variables) (xargs :normalize nil))
                    (and ,@setting (cond ,@(m5-assertion-cases targets) (t nil)))))
           (local (defund-nx ,(car arrival) (,@variables m5-reached m5-target th s)
                    (declare (xargs :normalize nil))
                    ,arrives))
           ; Opened any earlier, this would copy the path that is still being executed.
           (local (defthm ,(m5-name name '(-arrived))
                    (implies (syntaxp (not (acl2::ffnnamep 'm5-next-cut s)))
                             (equal (,@arrival m5-reached m5-target th s) ,arrives))
                    :hints (("Goal" :in-theory '(,(car arrival))))))
           ,*m5-symbolic-theory*
           ,@(m5-path-theorems (append entry-paths inner-paths) bindings hints step-limit)
           (local (defthm ,(m5-name name '(-holds-only-at-cuts))
                    (implies (,@holds pc th s)
                             (and (equal (program (top-frame th s)) ,code) (member-equal pc ',stops)))
                    :rule-classes nil
                    :hints (("Goal" :in-theory (union-theories '(,(car holds)) ,glue)))))
           (local (defthm ,(m5-name name '(-passes-on))
                    (implies (and ,claim (not (m5-atp ,code ',exits th s)))
                             (let ((s (m5-next-cut ,code ',stops th (step th s)))) ,claim))
                    :hints (("Goal" :in-theory ,glue
                             :use ((:instance ,(m5-name name '(-holds-only-at-cuts))
                                              (pc (pc (top-frame th s))))
                                   ,@(m5-path-instances inner-paths bindings))))
                    :rule-classes nil))
           (local (defthm ,(m5-name name '(-starts))
                    (implies ,entry (let ((s (m5-next-cut ,code ',stops th s))) ,claim))
                    :hints (("Goal" :in-theory ,glue :use ,(m5-path-instances entry-paths bindings)))
                    :rule-classes nil))
           (defthm ,name
             (implies ,entry
                      (let ((s (m5-run-to ,code ',exits th k s)))
                        (implies (m5-atp ,code ',exits th s) ,exit)))
             :rule-classes nil
             :hints (("Goal"
                      :in-theory ,glue
                      :expand ((:free (pc ,@variables) (,@holds pc th (m5-run-to ,code ',exits th k s))))
                      :use (,(m5-name name '(-starts))
                            (:instance (:functional-instance m5-any-claim-holds-at-exit
                                                             (m5-any-claim (lambda (s) ,claim))
                                                             (m5-any-code (lambda () ,code))
                                                             (m5-any-cuts (lambda () ',stops))
                                                             (m5-any-exits (lambda () ',exits))
                                                             (m5-any-thread (lambda () th)))
                                       (any-state s) (any-count k))))
                     (and stable-under-simplificationp
                          '(:use (:instance ,(m5-name name '(-passes-on)) (s any-state))))))))))))

(defmacro def-m5-invariant (name method &key classes class args ghosts locals (requires 't) cuts ensures
                                 hints (step-limit '*m5-step-limit*))
  `(make-event (m5-invariant-event ',name ,method ',method ,classes ',classes ,class ',args ',ghosts ',locals
                                   ',requires ',cuts ',ensures ',hints ,step-limit)))
