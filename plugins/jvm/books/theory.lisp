; The functions and lemmas behind the events in top.lisp.  Names that start with JVM- are about the Java
; machine, and their twins that start with M5- are about M5.

(in-package "M5")

(include-book "machine")
(include-book "models/jvm/m5/utilities" :dir :system)
(local (include-book "misc/defpun" :dir :system))

(in-theory (disable jvm-step jvm-run jvm-next-inst jvm-fetch jvm-execute jvm-unwind jvm-fact jvm-select jvm-lookup
                    jvm-instance jvm-subtypep jvm-eval jvm-perform jvm-unused jvm-truncate jvm-rem jvm-copies
                    jvm-text jvm-join jvm-numeral jvm-slice jvm-splice))

(defun m5-loaded (classes)
  ; The class table of every state that was loaded with these classes and an empty heap.
  (class-table (m5_load (make-state nil nil classes))))

; ---- Concrete runs

(defun m5-start (classes call slots)
  ; Thread 0 is about to make the call, and halts after it.  The last slot is the top of the stack.
  (m5_load
   (make-state (make-tt (push (make-frame 0 nil (reverse slots) (list call '(halt)) 'unlocked (arg1 call))
                              nil))
               nil
               classes)))

(defun m5-returnedp (s)
  (and (equal (len (call-stack 0 s)) 1)
       (equal (next-inst 0 s) '(halt))))

(defun m5-busy-threads (threads s)
  (cond ((endp threads) nil)
        ((if (equal (car threads) 0)
             (m5-returnedp s)
           (or (endp (call-stack (car threads) s))
               (not (equal (status (car threads) s) 'scheduled))))
         (m5-busy-threads (cdr threads) s))
        (t (cons (car threads) (m5-busy-threads (cdr threads) s)))))

(defun m5-busy (s)
  (m5-busy-threads (strip-cars (thread-table s)) s))

(defun m5-finish (rounds s)
  ; Each round gives every busy thread one step.  Halving keeps the Lisp stack shallow.
  (declare (xargs :measure (nfix rounds)))
  (cond ((or (zp rounds) (endp (m5-busy s))) s)
        ((equal rounds 1) (run (m5-busy s) s))
        (t (m5-finish (- rounds (floor rounds 2)) (m5-finish (floor rounds 2) s)))))

; A test gives and gets an array as a list, and a String as a string or a list of UTF-16 units.

(defun jvm-longp (x)
  (and (integerp x) (<= (- (expt 2 63)) x) (< x (expt 2 63))))

(defun jvm-primitivep (type x)
  (case type
    (t_int (intp x))
    (t_long (jvm-longp x))
    (t_boolean (in-list x '(0 1)))
    (t_byte (equal x (byte-fix x)))
    (t_char (equal x (char-fix x)))
    (t_short (equal x (short-fix x)))
    (t_float (equal x (u-fix x 32)))
    (otherwise (equal x (u-fix x 64)))))

(defun jvm-all-valuesp (type values)
  (declare (xargs :hints (("Goal" :in-theory (theory 'acl2::ground-zero)))))
  (if (atom values)
      (null values)
    (and (cond ((symbolp type) (jvm-primitivep type (car values)))
               ((nullrefp (car values)) t)
               ((consp type) (jvm-all-valuesp (cadr type) (car values)))
               ((not (equal type "java.lang.String")) nil)
               ((stringp (car values)) (jvm-all-below 128 (jvm-as-text (car values))))
               (t (jvm-all-valuesp 't_char (car values))))
         (jvm-all-valuesp type (cdr values)))))

(defun jvm-store-values (type values heap)
  ; Gives the values as the machine has them, and the heap.
  (declare (xargs :hints (("Goal" :in-theory (theory 'acl2::ground-zero)))))
  (cond ((or (atom values) (symbolp type)) (mv values heap))
        ((nullrefp (car values))
         (mv-let (others heap) (jvm-store-values type (cdr values) heap)
           (mv (cons *jvm-null* others) heap)))
        (t (mv-let (elements heap) (jvm-store-values (and (consp type) (cadr type)) (car values) heap)
             (mv-let (others after)
               (jvm-store-values type (cdr values)
                                 (bind (len heap)
                                       (if (consp type) (jvm-array (cadr type) elements) (jvm-string elements))
                                       heap))
               (mv (cons (list 'ref (len heap)) others) after))))))

(defun jvm-characters (text)
  (and (consp text) (cons (code-char (car text)) (jvm-characters (cdr text)))))

(defun jvm-dimensions (type)
  (if (consp type) (+ 1 (jvm-dimensions (cadr type))) 0))

(defun jvm-fetch-values (type values heap)
  (declare (xargs :measure (make-ord 1 (+ 1 (jvm-dimensions type)) (len values)) :ruler-extenders :all
                  :hints (("Goal" :in-theory (disable jvm-elements)))))
  (and (consp values)
       (cons (cond ((or (symbolp type) (nullrefp (car values))) (car values))
                   ((consp type) (jvm-fetch-values (cadr type) (jvm-elements (car values) heap) heap))
                   ((or (not (equal type "java.lang.String")) (equal (jvm-text (car values) heap) :opaque))
                    (car values))
                   ((jvm-all-below 128 (jvm-text (car values) heap))
                    (coerce (jvm-characters (jvm-text (car values) heap)) 'string))
                   (t (jvm-text (car values) heap)))
             (jvm-fetch-values type (cdr values) heap))))

(defund jvm-value (type x heap)
  (car (jvm-fetch-values type (list x) heap)))

(defun jvm-pass (types values stack heap)
  (if (endp types)
      (mv stack heap)
    (mv-let (stored heap) (jvm-store-values (car types) (list (car values)) heap)
      (jvm-pass (cdr types) (cdr values)
                (jvm-push (jvm-width (in-list (car types) '(t_long t_double))) (car stored) stack)
                heap))))

(defund jvm-start (classes call types values)
  ; Thread 0 is about to make the call with these arguments, and halts after it.  No class is initialized yet.
  (declare (xargs :normalize nil))
  (let ((s (jvm-prepare (strip-cars classes) (m5_load (make-state nil nil classes))))
        (inst (if (jvm-own-method "<initialize>" (arg1 call) classes) (list 'after-init (arg1 call) call) call)))
    (mv-let (stack heap) (jvm-pass types values nil (heap s))
      (make-state (make-tt (push (make-frame 0 nil stack (list inst '(halt)) 'unlocked (arg1 call)) nil))
                  heap
                  (class-table s)))))

(defun jvm-endedp (th s)
  (if (equal (status th s) 'scheduled)
      (or (endp (call-stack th s))
          (and (endp (pop (call-stack th s))) (equal (jvm-next-inst th s) '(halt))))
    (not (and (jvm-status-is :thrown th s) (or (consp (pop (call-stack th s))) (jvm-handler th s))))))

(in-theory (disable jvm-endedp))

(defun jvm-busy-threads (threads s)
  (cond ((endp threads) nil)
        ((jvm-endedp (caar threads) s) (jvm-busy-threads (cdr threads) s))
        (t (cons (caar threads) (jvm-busy-threads (cdr threads) s)))))

(defund jvm-busy (s)
  (jvm-busy-threads (thread-table s) s))

(defun jvm-finish (rounds s)
  (declare (xargs :measure (nfix rounds)))
  (cond ((or (zp rounds) (endp (jvm-busy s))) s)
        ((equal rounds 1) (jvm-run (jvm-busy s) s))
        (t (jvm-finish (- rounds (floor rounds 2)) (jvm-finish (floor rounds 2) s)))))

(defun jvm-thrown (th s)
  ; The class of the exception that the thread is throwing, or NIL.
  (and (jvm-status-is :thrown th s) (cadr (status th s))))

(defun jvm-mishap (threads expected s)
  ; The status of the first thread that was refused or threw, unless that is thread 0 throwing EXPECTED.
  (cond ((endp threads) nil)
        ((and (consp (status (caar threads) s))
              (not (and expected (equal (caar threads) 0) (equal (jvm-thrown 0 s) expected))))
         (status (caar threads) s))
        (t (jvm-mishap (cdr threads) expected s))))

(defun jvm-until (inst limit s)
  ; Steps thread 0 until it is at this instruction of its only frame, or has ended.
  (declare (xargs :measure (nfix limit) :hints (("Goal" :in-theory (theory 'acl2::ground-zero)))))
  (if (or (zp limit)
          (jvm-endedp 0 s)
          (and (endp (pop (call-stack 0 s))) (equal (jvm-next-inst 0 s) inst) (equal (status 0 s) 'scheduled)))
      s
    (jvm-until inst (- limit 1) (jvm-step 0 s))))

(defun m5-steps-taken (javap s count limit)
  ; Gives (steps . state) at the end of the call, with NIL for the steps if it does not end.
  (declare (xargs :measure (nfix limit) :hints (("Goal" :in-theory (theory 'acl2::ground-zero)))))
  (cond ((if javap (jvm-endedp 0 s) (m5-returnedp s)) (cons count s))
        ((zp limit) (cons nil s))
        (t (m5-steps-taken javap (if javap (jvm-step 0 s) (step 0 s)) (+ count 1) (- limit 1)))))

; ---- Symbolic execution

(defthmd m5-step-known
  ; STEP-OPENER also fires on an unknown instruction, and then splits into a case for every opcode.
  (implies (and (equal inst (next-inst th s))
                (syntaxp (quotep inst)))
           (equal (step th s)
                  (if (equal (status th s) 'scheduled) (do-inst inst th s) s)))
  :hints (("Goal" :in-theory '(step))))

(defthmd m5-update-known
  (implies (syntaxp (quotep index))
           (equal (update-nth index value locals)
                  (if (zp index)
                      (cons value (cdr locals))
                    (cons (car locals) (update-nth (- index 1) value (cdr locals)))))))

; These reduce an equation between two states to the values that differ.

(defthmd m5-equal-parts
  (and (equal (equal (make-state tt1 h1 c1) (make-state tt2 h2 c2))
              (and (equal tt1 tt2) (equal h1 h2) (equal c1 c2)))
       (equal (equal (make-frame pc1 l1 s1 p1 f1 c1) (make-frame pc2 l2 s2 p2 f2 c2))
              (and (equal pc1 pc2) (equal l1 l2) (equal s1 s2) (equal p1 p2) (equal f1 f2) (equal c1 c2)))
       (equal (equal (push x1 s1) (push x2 s2))
              (and (equal x1 x2) (equal s1 s2))))
  :hints (("Goal" :in-theory (enable make-state make-frame push))))

(defthmd m5-equal-bind
  (equal (equal (bind key x alist) (bind key y alist))
         (equal x y)))

(defthm jvm-run-opener
  (and (equal (jvm-run nil s) s)
       (equal (jvm-run (cons th schedule) s) (jvm-run schedule (jvm-step th s))))
  :hints (("Goal" :in-theory (enable jvm-run))))

(defthm jvm-run-append
  (equal (jvm-run (append first second) s) (jvm-run second (jvm-run first s)))
  :hints (("Goal" :in-theory (enable jvm-run))))

(defthm jvm-next-inst-known
  (implies (and (equal inst (jvm-fetch (pc (top-frame th s)) (program (top-frame th s))))
                (syntaxp (quotep inst)))
           (equal (jvm-next-inst th s)
                  (cond ((not (equal (op-code inst) 'after-init)) inst)
                        ((jvm-initializedp (arg1 inst) th s) (arg2 inst))
                        (t (list 'initialize (arg1 inst))))))
  :hints (("Goal" :in-theory '(jvm-next-inst))))

(defthm jvm-execute-known
  (implies (and (equal (status th s) 'scheduled)
                (equal inst (jvm-next-inst th s))
                (syntaxp (quotep inst)))
           (equal (jvm-step th s) (jvm-execute inst th s)))
  :hints (("Goal" :in-theory '(jvm-step))))

; The next two functions stay closed, so that a checkpoint tells why a proof failed.

(defund jvm-uninitialized (class th s)
  (jvm-execute (list 'initialize class) th s))

(defund jvm-unexpected (status)
  (declare (ignore status))
  nil)

(defund jvm-escapedp (class frames th s)
  ; An exception of this class has reached the frame that stands on these frames.
  (and (equal (jvm-thrown th s) class) (equal (pop (call-stack th s)) frames)))

(defthm jvm-escapedp-known
  (implies (syntaxp (and (consp s) (eq (car s) 'make-state)))
           (equal (jvm-escapedp class frames th s)
                  (if (equal (jvm-thrown th s) class)
                      (equal (pop (call-stack th s)) frames)
                    (jvm-unexpected (status th s)))))
  :hints (("Goal" :in-theory '(jvm-escapedp jvm-unexpected))))

(defthm jvm-initialization-known
  (implies (and (equal (status th s) 'scheduled)
                (equal inst (jvm-fetch (pc (top-frame th s)) (program (top-frame th s))))
                (syntaxp (quotep inst))
                (equal (op-code inst) 'after-init))
           (equal (jvm-step th s)
                  (if (jvm-initializedp (arg1 inst) th s)
                      (jvm-execute (arg2 inst) th s)
                    (jvm-uninitialized (arg1 inst) th s))))
  :hints (("Goal" :in-theory '(jvm-step jvm-next-inst jvm-uninitialized))))

(defthm jvm-unwinding-known
  (implies (and (jvm-status-is :thrown th s)
                (equal code (program (top-frame th s)))
                (syntaxp (quotep code)))
           (equal (jvm-step th s) (jvm-unwind th s)))
  :hints (("Goal" :in-theory '(jvm-step jvm-status-is))))

(defthmd jvm-equal-stopped
  (implies (and (syntaxp (not (equal status ''scheduled))) (consp status))
           (equal (equal (make-state (bind th (list frames1 status ref1) threads) heap1 classes1)
                         (make-state (bind th (list frames2 'scheduled ref2) threads) heap2 classes2))
                  (jvm-unexpected status)))
  :hints (("Goal" :in-theory (e/d (m5-equal-parts m5-equal-bind jvm-unexpected) (bind)))))

(defmacro jvm-open-on-constants (name function)
  ; A rule that opens a function when its first argument is a constant.
  `(make-event
    (let ((call (cons ',function (acl2::formals ',function (w state)))))
      `(defthm ,',name
         (implies (syntaxp (quotep ,(cadr call))) (equal ,call ,(acl2::body ',function nil (w state))))
         :hints (("Goal" :in-theory (theory 'minimal-theory) :use (:definition ,',function)))))))

(jvm-open-on-constants jvm-apply-known jvm-apply)
(jvm-open-on-constants jvm-eval-known jvm-eval)
(jvm-open-on-constants jvm-perform-known jvm-perform)
(jvm-open-on-constants jvm-arguments-known jvm-arguments)

(local (defthm jvm-unused-is-above
         (implies (and (natp address) (assoc-equal address heap))
                  (< address (jvm-unused heap)))
         :rule-classes nil
         :hints (("Goal" :in-theory (enable jvm-unused)))))

(defthm jvm-unused-is-unused
  (implies (assoc-equal address heap)
           (not (equal address (jvm-unused heap))))
  :hints (("Goal" :use jvm-unused-is-above :in-theory '(natp (:type-prescription jvm-unused)))))

(defthm jvm-truncate-is-truncate
  (equal (jvm-truncate a b) (truncate a b))
  :hints (("Goal" :in-theory (enable jvm-truncate truncate))))

(defthm jvm-rem-is-rem
  (equal (jvm-rem a b) (rem a b))
  :hints (("Goal" :in-theory (enable jvm-rem rem truncate))))

(in-theory (e/d (jvm-execute jvm-unwind) ((:executable-counterpart jvm-unexpected) (:type-prescription jvm-unexpected))))

; ---- Cut points

(defun m5-atp (code pcs th s)
  (and (equal (program (top-frame th s)) code)
       (member-equal (pc (top-frame th s)) pcs)
       t))

(defun jvm-point (code th s)
  ; The pc if the thread is running this code.  :ABRUPT if an exception is leaving it, or the thread was refused.
  (cond ((equal (status th s) 'scheduled)
         (and (equal (program (top-frame th s)) code) (pc (top-frame th s))))
        ((jvm-status-is :thrown th s)
         (and (equal (program (top-frame th s)) code) (not (jvm-handler th s)) :abrupt))
        (t :abrupt)))

(defun jvm-atp (code points th s)
  (and (member-equal (jvm-point code th s) points) t))

(local
 (defthm member-of-superset
   (implies (and (subsetp-equal x y) (member-equal a x))
            (member-equal a y))))

(local (in-theory (theory 'acl2::ground-zero)))

(defun m5-prefixed (prefix names)
  (declare (xargs :mode :program))
  (and (consp names)
       (cons (acl2::packn-pos (list prefix '- (car names)) 'm5-prefixed) (m5-prefixed prefix (cdr names)))))

; The same theory for both machines.  The names in it get the machine's prefix.
(defmacro m5-define-cut-points (prefix step)
  (sublis
   (acons 'step step
          (pairlis$ '(atp run-to next-cut unfolds known any-claim any-code any-cuts any-exits any-thread
                          exit-is-a-cut passes-on at-exit-is-at-cut holds-at-exit)
                    (m5-prefixed prefix
                                 '(atp run-to next-cut next-cut-unfolds next-cut-known any-claim any-code any-cuts
                                       any-exits any-thread any-exit-is-a-cut any-claim-passes-on
                                       at-exit-is-at-cut any-claim-holds-at-exit))))
   '(progn
      (defun run-to (code pcs th k s)
        ; Steps one thread until it is at one of the pcs, for at most k steps.
        (declare (xargs :measure (nfix k)))
        (if (or (zp k) (atp code pcs th s))
            s
          (run-to code pcs th (- k 1) (step th s))))

      ; The state at the next cut point.  If none is ever reached, nothing is known about it.
      (encapsulate
        (((next-cut * * * *) => *))
        (local (acl2::defpun next-cut (code cuts th s)
                 (if (atp code cuts th s) s (next-cut code cuts th (step th s)))))
        (defthm unfolds
          (equal (next-cut code cuts th s)
                 (if (atp code cuts th s) s (next-cut code cuts th (step th s))))
          :rule-classes nil))

      (defthmd known
        (implies (and (equal pc (pc (top-frame th s)))
                      (syntaxp (quotep pc))
                      (equal here (program (top-frame th s)))
                      (syntaxp (quotep here)))
                 (equal (next-cut code cuts th s)
                        (if (atp code cuts th s) s (next-cut code cuts th (step th s)))))
        :hints (("Goal" :use unfolds :in-theory nil)))

      ; A claim that passes from each cut point to the next holds at the first exit.
      (encapsulate
        (((any-claim *) => *) ((any-code) => *) ((any-cuts) => *) ((any-exits) => *) ((any-thread) => *))
        (local (defun any-claim (s) (declare (ignore s)) t))
        (local (defun any-code () nil))
        (local (defun any-cuts () nil))
        (local (defun any-exits () nil))
        (local (defun any-thread () nil))
        (defthm exit-is-a-cut
          (subsetp-equal (any-exits) (any-cuts))
          :rule-classes nil)
        (defthm passes-on
          (implies (and (any-claim any-state)
                        (not (atp (any-code) (any-exits) (any-thread) any-state)))
                   (any-claim (next-cut (any-code) (any-cuts) (any-thread) (step (any-thread) any-state))))
          :rule-classes nil))

      (local
       (defthm at-exit-is-at-cut
         (implies (atp code (any-exits) th s)
                  (atp code (any-cuts) th s))
         :hints (("Goal" :use exit-is-a-cut :in-theory '(atp member-of-superset)))))

      (defthm holds-at-exit
        (let ((end (run-to (any-code) (any-exits) (any-thread) any-count any-state)))
          (implies (and (any-claim (next-cut (any-code) (any-cuts) (any-thread) any-state))
                        (atp (any-code) (any-exits) (any-thread) end))
                   (any-claim end)))
        :rule-classes nil
        :hints (("Goal" :induct (run-to (any-code) (any-exits) (any-thread) any-count any-state))
                (and stable-under-simplificationp
                     '(:use (passes-on
                             (:instance unfolds
                                        (code (any-code)) (cuts (any-cuts)) (th (any-thread))
                                        (s any-state))))))))))

(m5-define-cut-points m5 step)
(m5-define-cut-points jvm jvm-step)
