; def-rv32-spec: total correctness of a routine, from an assertion and a measure at each cut point.

(in-package "RV32")

(include-book "terms")
(include-book "cutpoints")

(program)

; A cut point becomes (address label invariant measures hints).
(defun parse-cut (cut program code exits constants who)
  (if (not (and (consp cut)
                (keyword-value-listp (cdr cut))
                (subsetp-eq (evens (cdr cut)) '(:invariant :measure :hints))
                (assoc-keyword :invariant (cdr cut))
                (assoc-keyword :measure (cdr cut))))
      (refuse "~x0 should be (label :invariant term :measure term [:hints hints])." cut)
    (let ((address (address-of (car cut) program who))
          (measure (program-part :measure (cdr cut))))
      (cond ((not (assoc address code)) (refuse "The routine never reaches the cut point ~x0." (car cut)))
            ((member address exits)
             (refuse "The cut point ~x0 is a return, where :ensures applies." (car cut)))
            (t (list address
                     (if (symbolp (car cut)) (car cut) (string-upcase (hex address)))
                     (term-in 's (program-part :invariant (cdr cut)) constants)
                     (if (and (consp measure) (eq (car measure) 'list) (cdr measure))
                         (cdr measure)
                       (list measure))
                     (program-part :hints (cdr cut))))))))

(defun parse-cuts (cuts program code exits constants who)
  (and cuts
       (let ((cut (parse-cut (car cuts) program code exits constants who))
             (more (parse-cuts (cdr cuts) program code exits constants who)))
         (cond ((assoc (car cut) more) (refuse "The cut point ~x0 is given twice." (caar cuts)))
               ((and more (not (eql (len (fourth cut)) (len (fourth (car more))))))
                (refuse "The measures of all cut points must have the same number of parts."))
               (t (cons cut more))))))

(defun check-flow (routines cuts program who)
  (let ((head (uncut-loop routines (strip-cars cuts)))
        (recursive (cdr (assoc :recursive routines)))
        (indirect (cdr (assoc :indirect-call routines))))
    (cond (recursive (refuse "The call at ~s0 is recursive, which cut points cannot describe."
                             (describe-address recursive program)))
          (indirect (refuse "The target of the call at ~s0 is not known."
                            (describe-address indirect program)))
          (head (refuse "The loop at ~s0 has no cut point." (describe-address head program)))
          (t nil))))

(defun invariant-cases (cuts)
  (and cuts (cons (list (caar cuts) (third (car cuts))) (invariant-cases (cdr cuts)))))

(defun pc-tests (cuts)
  (and cuts (cons `(equal (pc s) ,(caar cuts)) (pc-tests (cdr cuts)))))

(defun measure-cases (cuts constants)
  (and cuts
       (cons (list (caar cuts) (term-in 's (cons 'list (fourth (car cuts))) constants))
             (measure-cases (cdr cuts) constants))))

; Induction cannot help on a path, and would only delay the checkpoints.
(defun without-induction (hints)
  (let ((goal (and (consp (car hints)) (stringp (caar hints))
                   (string-equal (caar hints) "Goal") (car hints))))
    (cond ((endp hints) '(("Goal" :do-not-induct t)))
          ((not goal) (cons (car hints) (without-induction (cdr hints))))
          ((or (assoc-keyword :induct (cdr goal)) (assoc-keyword :do-not-induct (cdr goal))) hints)
          (t (cons (append goal '(:do-not-induct t)) (cdr hints))))))

(defun path-theorem (name formula hints)
  `(local (defthm ,name ,formula :rule-classes nil :otf-flg t :hints ,(without-induction hints))))

; The plugin's explain hook reads the name of the path that failed.
(defun path-names (name cuts package)
  (and cuts
       (cons (name-in package name "-PATH-FROM-" (second (car cuts)))
             (path-names name (cdr cuts) package))))

(defun path-theorems (names cuts stops ghosts hints)
  (and cuts
       (cons (path-theorem (car names)
                           `(implies (and (equal (pc s) ,(caar cuts)) (spec-holds s-in s ,@ghosts))
                                     (spec-arrives s-in
                                                   (run-to ',stops *path-fuel* (rv-step s))
                                                   (spec-measures s-in s ,@ghosts)
                                                   ,@ghosts))
                           (or (fifth (car cuts)) hints))
             (path-theorems (cdr names) (cdr cuts) stops ghosts hints))))

(defun checked-ghosts (names who)
  (cond ((endp names) nil)
        ((state-bindings (list (car names)) 's '((code-start) (code-size) (s-in) (bound)))
         (refuse "The name ~x0 in :forall already has a meaning." (car names)))
        (t (cons (car names) (checked-ghosts (cdr names) who)))))

; Bodies stay as written, so that the last steps of the proof need only the definitions.
(defmacro def-spec-part (name formals body)
  `(local (defun-nx ,name ,formals (declare (xargs :normalize nil)) ,body)))

(defun spec-event (name program routine forall requires ensures ends cutpoints hints package world)
  (let* ((who (cons 'def-rv32-spec name))
         (program (find-program program world who))
         (ghosts (checked-ghosts forall who))
         (entry (start-address routine program who))
         (m (program-memory program world))
         (routines (routines-from entry m (program-part :code program)))
         (code (or (routine-code routines m) (refuse "There is no code at ~s0." (hex entry))))
         (returns (eq (checked-ending ends who) :return))
         (exits (and returns (routine-exits routines)))
         (constants `((code-start . ,(code-start code)) (code-size . ,(- (code-end code) (code-start code)))))
         (cuts (parse-cuts cutpoints program code exits constants who))
         (stops (append exits (strip-cars cuts)))
         (code-name (name-in package "*" name "-CODE*"))
         (precondition `(and ,@(and returns '((aligned (reg 1 s-in)))) ,(term-in 's-in requires constants)))
         (start `(and (equal (pc s-in) ,entry)
                      (not (halt s-in))
                      (code-at ,code-name (mem s-in))
                      ,@(cdr precondition)))
         (frame `((code-at ,code-name (mem s))
                  (same-regs ',(unwritten-registers code (acl2::fromto 1 31)) s s-in)
                  ,@(and (not (stores-in code)) '((equal (mem s) (mem s-in))))))
         (goal `(and ,@(if returns
                           '((not (halt s)) (equal (pc s) (reg 1 s-in)))
                         `((equal (halt s) ,ends)))
                     ,@frame
                     ,(term-in 's ensures constants)))
         (arrives `(if (or (halt s) (member-equal (pc s) ',exits))
                       (spec-goal s-in (rv-step s) ,@ghosts)
                     (and (spec-holds s-in s ,@ghosts)
                          (or (not bound) (measures< (spec-measures s-in s ,@ghosts) bound)))))
         (first-path (name-in package name "-ENTRY-PATH"))
         (paths (path-names name cuts package)))
    (prog2$
     (check-flow routines cuts program who)
     `(encapsulate ()
        (logic)
        (set-ignore-ok t)
        (set-irrelevant-formals-ok t)
        (set-rewrite-stack-limit 10000)
        (defconst ,code-name ',code)
        (local (table acl2::evisc-table ,code-name ,(join-names (list "#." code-name))))
        (def-spec-part spec-holds (s-in s ,@ghosts)
          (and (not (halt s))
               ,precondition
               ,@frame
               (case (pc s) ,@(invariant-cases cuts) (otherwise nil))))
        (def-spec-part spec-measures (s-in s ,@ghosts)
          (case (pc s) ,@(measure-cases cuts constants) (otherwise '(0))))
        (def-spec-part spec-goal (s-in s ,@ghosts) ,goal)
        (def-spec-part spec-arrives (s-in s bound ,@ghosts) ,arrives)
        ; Assertions stay folded until a path has reached its end.
        (local (defthm spec-arrives-at-known-pc
                 (implies (and (equal pc (pc s)) (syntaxp (quotep pc)))
                          (equal (spec-arrives s-in s bound ,@ghosts) ,arrives))
                 :hints (("Goal" :in-theory '(spec-arrives)))))
        (local (in-theory (disable spec-arrives)))
        ,(path-theorem first-path
                       `(implies ,start (spec-arrives s-in (run-to ',stops *path-fuel* s-in) nil ,@ghosts))
                       hints)
        ,@(path-theorems paths cuts stops ghosts hints)
        (local (defthm spec-holds-only-at-cuts
                 (implies (spec-holds s-in s ,@ghosts) (or ,@(pc-tests cuts)))
                 :rule-classes nil
                 :hints (("Goal" :in-theory '(spec-holds eql)))))
        (local (defthm spec-measures-are-a-bound
                 (spec-measures s-in s ,@ghosts)
                 :hints (("Goal" :in-theory '(spec-measures)))))
        (local (defthm spec-is-met
                 (implies (spec-arrives s (run-to ',stops *path-fuel* s) nil ,@ghosts)
                          (spec-goal s (rv-run (routine-clock ',exits s) s) ,@ghosts))
                 :rule-classes nil
                 :hints (("Goal" :use ((:functional-instance
                                        generic-routine
                                        (generic-holds (lambda (s-in s) (spec-holds s-in s ,@ghosts)))
                                        (generic-goal (lambda (s-in s) (spec-goal s-in s ,@ghosts)))
                                        (generic-measures (lambda (s-in s) (spec-measures s-in s ,@ghosts)))
                                        (generic-arrives
                                         (lambda (s-in s bound) (spec-arrives s-in s bound ,@ghosts)))
                                        (generic-exits (lambda () ',exits))
                                        (generic-cuts (lambda () ',(strip-cars cuts)))))
                                 :in-theory '(spec-measures-are-a-bound (:e binary-append)))
                         '(:use (spec-holds-only-at-cuts spec-arrives ,@paths)
                           :in-theory '(stopped spec-measures-are-a-bound (:e binary-append))))))
        (defthm ,name
          (implies ,start (let ((s (rv-run (routine-clock ',exits s-in) s-in))) ,goal))
          :rule-classes nil
          :hints (("Goal" :use (,first-path (:instance spec-is-met (s s-in)))
                          :in-theory '(spec-goal))))))))

(defmacro def-rv32-spec (name &key program routine forall (requires 't) (ensures 't) (ends ':return)
                              cutpoints hints)
  (declare (xargs :guard (and (symbolp name) (symbol-listp forall) (true-listp cutpoints)
                              (true-listp hints))))
  `(make-event (spec-event ',name ',program ',routine ',forall ',requires ',ensures ',ends ',cutpoints
                           ',hints (current-package state) (w state))))
