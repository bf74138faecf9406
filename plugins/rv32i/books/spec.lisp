; def-rv32-spec: total correctness of a routine, from an assertion and a measure at each cut point.

(in-package "RV32")

(include-book "proving/events")

(program)

(defconst *default-path-fuel* 10000)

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
                     (assertion-in 's (program-part :invariant (cdr cut)) constants)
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

(defun cut-addresses (cutpoints program who)
  (and cutpoints
       (if (consp (car cutpoints))
           (cons (address-of (caar cutpoints) program who) (cut-addresses (cdr cutpoints) program who))
         (cut-addresses (cdr cutpoints) program who))))

(defun checked-ghosts (names who)
  (cond ((endp names) nil)
        ((or (member-eq (car names) '(path-trail call-site callee-entry callee-exit call-returns))
             (state-bindings (list (car names)) 's '((code-start) (code-size) (s-in) (bound))))
         (refuse "The name ~x0 in :forall already has a meaning." (car names)))
        (t (cons (car names) (checked-ghosts (cdr names) who)))))

(defun range-terms (ranges constants who)
  (cond ((null ranges) nil)
        ((and (consp ranges) (acl2::doublet-listp (list (car ranges))))
         (cons (term-in 's-in `(cons ,@(car ranges)) constants) (range-terms (cdr ranges) constants who)))
        (t (refuse ":writes should be a list of (address size), not ~x0." ranges))))

(defun code-constants (code)
  `((code-start . ,(code-start code)) (code-size . ,(- (code-end code) (code-start code)))))

(defun spec-event (name options package world)
  (let* ((who (cons 'def-rv32-spec name))
         (program-name (program-part :program options))
         (program (find-program program-name world who))
         (ghosts (checked-ghosts (program-part :forall options) who))
         (entry (start-address (program-part :routine options) program who))
         (m (program-memory program world))
         (ranges (program-part :code program))
         (code (or (routine-code (routines-from entry nil m ranges) m)
                   (refuse "There is no code at ~s0." (hex entry))))
         (constants (code-constants code))
         (named (parse-uses (program-part :uses options) program-name ghosts world who))
         (needed (needed-contracts (table-alist 'contracts world) (cons entry (strip-cars (proved-callees named)))
                                   program-name (cut-addresses (program-part :cutpoints options) program who)
                                   m ranges))
         (proved (remove-assoc entry (proved-callees (append named needed))))
         (routines (routines-from entry proved m ranges))
         (sites (jumps-into proved (known-jumps (routine-addresses routines) m ranges)))
         (uses (append named (parse-uses (names-called needed sites) program-name ghosts world who)))
         (ends (checked-ending (program-part :ends options) who))
         (exits (and (eq ends :return) (routine-exits routines)))
         (cuts (parse-cuts (program-part :cutpoints options) program (routine-code routines m) exits constants who))
         (fuel (program-part :fuel options))
         (writes (program-part :writes options)))
    (progn$
     (check-flow routines cuts program who)
     (check-uses uses sites who)
     (proof-events
      (list :name name :package package :program (symbol-name program-name) :entry entry :ghosts ghosts
            :ends ends :code code :constants constants :exits exits :cuts cuts :sites sites :uses uses
            :fuel (or fuel *default-path-fuel*)
            :limits (or (natp fuel) (pass-limits routines m ranges))
            :requires (assertion-in 's-in (program-part :requires options) constants)
            :ensures (assertion-in 's (program-part :ensures options) constants)
            :writes (or (eq writes :anywhere) `(list ,@(range-terms writes constants who)))
            :hints (program-part :hints options))))))

(defmacro def-rv32-spec (name &key program routine forall (requires 't) (ensures 't) (ends ':return)
                              (writes ':anywhere) uses cutpoints fuel hints)
  (declare (xargs :guard (and (symbolp name) (symbol-listp forall) (true-listp cutpoints) (true-listp uses)
                              (or (null fuel) (posp fuel)) (true-listp hints))))
  `(make-event (spec-event ',name
                           '(:program ,program :routine ,routine :forall ,forall :requires ,requires
                             :ensures ,ensures :ends ,ends :writes ,writes :uses ,uses :cutpoints ,cutpoints
                             :fuel ,fuel :hints ,hints)
                           (current-package state) (w state))))
