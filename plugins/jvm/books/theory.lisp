; The functions and lemmas behind the events in top.lisp.

(in-package "M5")

(include-book "models/jvm/m5/utilities" :dir :system)
(local (include-book "misc/defpun" :dir :system))

; ---- Methods and classes

(defun m5-code (method)
  ; The instructions of a method or a bare program, with labels resolved.
  (resolve_basic_block (if (stringp (car method)) (method-program method) method)))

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

; ---- Cut points

(defun m5-atp (code pcs th s)
  (and (equal (program (top-frame th s)) code)
       (member-equal (pc (top-frame th s)) pcs)
       t))

(defun m5-run-to (code pcs th k s)
  ; Steps one thread until it is at one of the pcs, for at most k steps.
  (declare (xargs :hints (("Goal" :in-theory (disable m5-atp step-opener)))))
  (if (or (zp k) (m5-atp code pcs th s))
      s
    (m5-run-to code pcs th (- k 1) (step th s))))

(local (in-theory (disable m5-atp step-opener)))

; The state at the next cut point.  If none is ever reached, nothing is known about it.
(encapsulate
  (((m5-next-cut * * * *) => *))
  (local (acl2::defpun m5-next-cut (code cuts th s)
           (if (m5-atp code cuts th s) s (m5-next-cut code cuts th (step th s)))))
  (defthm m5-next-cut-unfolds
    (equal (m5-next-cut code cuts th s)
           (if (m5-atp code cuts th s) s (m5-next-cut code cuts th (step th s))))
    :rule-classes nil))

(defthmd m5-next-cut-known
  (implies (and (equal pc (pc (top-frame th s)))
                (syntaxp (quotep pc))
                (equal here (program (top-frame th s)))
                (syntaxp (quotep here)))
           (equal (m5-next-cut code cuts th s)
                  (if (and (equal here code) (member-equal pc cuts))
                      s
                    (m5-next-cut code cuts th (step th s)))))
  :hints (("Goal" :use m5-next-cut-unfolds :in-theory '(m5-atp))))

; A claim that passes from each cut point to the next holds at the first exit.
(encapsulate
  (((m5-any-claim *) => *) ((m5-any-code) => *) ((m5-any-cuts) => *) ((m5-any-exits) => *)
   ((m5-any-thread) => *))
  (local (defun m5-any-claim (s) (declare (ignore s)) t))
  (local (defun m5-any-code () nil))
  (local (defun m5-any-cuts () nil))
  (local (defun m5-any-exits () nil))
  (local (defun m5-any-thread () nil))
  (defthm m5-any-exit-is-a-cut
    (subsetp-equal (m5-any-exits) (m5-any-cuts))
    :rule-classes nil)
  (defthm m5-any-claim-passes-on
    (implies (and (m5-any-claim any-state)
                  (not (m5-atp (m5-any-code) (m5-any-exits) (m5-any-thread) any-state)))
             (m5-any-claim (m5-next-cut (m5-any-code) (m5-any-cuts) (m5-any-thread)
                                        (step (m5-any-thread) any-state))))
    :rule-classes nil))

(local
 (defthm member-of-superset
   (implies (and (subsetp-equal x y) (member-equal a x))
            (member-equal a y))))

(local
 (defthm at-exit-is-at-cut
   (implies (m5-atp code (m5-any-exits) th s)
            (m5-atp code (m5-any-cuts) th s))
   :hints (("Goal" :use m5-any-exit-is-a-cut :in-theory '(m5-atp member-of-superset)))))

(defthm m5-any-claim-holds-at-exit
  (let ((end (m5-run-to (m5-any-code) (m5-any-exits) (m5-any-thread) any-count any-state)))
    (implies (and (m5-any-claim (m5-next-cut (m5-any-code) (m5-any-cuts) (m5-any-thread) any-state))
                  (m5-atp (m5-any-code) (m5-any-exits) (m5-any-thread) end))
             (m5-any-claim end)))
  :rule-classes nil
  :hints (("Goal" :induct (m5-run-to (m5-any-code) (m5-any-exits) (m5-any-thread) any-count any-state))
          (and stable-under-simplificationp
               '(:use (m5-any-claim-passes-on
                       (:instance m5-next-cut-unfolds
                                  (code (m5-any-code)) (cuts (m5-any-cuts)) (th (m5-any-thread))
                                  (s any-state)))))))
