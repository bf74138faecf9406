; What must be proved along a path between cut points, and the rules that run a path symbolically.

(in-package "RV32")

(include-book "../ranges")

(local (in-theory (disable exec)))

; It is false, but the prover is not told so. It stays in a failed goal, where it says what was to be proved:
; WHAT is a keyword, PART counts the conjuncts of an assertion, and TRAIL lists the addresses run, last first.
(encapsulate (((unproved-on-path * * *) => *))
  (local (defun unproved-on-path (what part trail) (declare (ignore what part trail)) nil))
  (defthmd unproved-on-path-is-false
    (not (unproved-on-path what part trail))))

;; The states in which calls return. A path is proved for any list of them, which keeps its terms small.

(defund state-after-call (calls)
  (car calls))

(defund later-calls (calls)
  (cdr calls))

;; Stores

(defund store-spares-code (address size value m code)
  (implies (code-at code m) (code-at code (wr-mem size address value m))))

(defthm store-spares-code-when-still-there
  (implies (code-at code (wr-mem size address value m))
           (store-spares-code address size value m code))
  :hints (("Goal" :in-theory (enable store-spares-code))))

(defthm store-spares-code-when-disjoint
  (implies (and (syntaxp (quotep code))
                (equal start (code-start code))
                (equal length (- (code-end code) start))
                (disjoint address size start length)
                (code-within code start length))
           (store-spares-code address size value m code))
  :hints (("Goal" :in-theory (enable store-spares-code)
                  :use ((:instance code-at-of-wr-mem (a address) (n size) (v value) (size length))))))

(defund store-is-inside (address size ranges)
  (inside-ranges address size ranges))

(defthm store-is-inside-when-shown
  (implies (inside-ranges address size ranges) (store-is-inside address size ranges))
  :hints (("Goal" :in-theory (enable store-is-inside))))

;; Calls

; Whether a callee that writes only the ranges CALLEE keeps off the SIZE bytes of code at START.
(defund call-spares-code (start size callee)
  (outside-ranges start size callee))

(defund call-is-inside (callee ranges)
  (or (eq ranges t) (all-inside-ranges callee ranges)))

(defthm calls-when-shown
  (and (implies (outside-ranges start size callee) (call-spares-code start size callee))
       (implies (all-inside-ranges callee ranges) (call-is-inside callee ranges))
       (call-is-inside callee t))
  :hints (("Goal" :in-theory (enable call-spares-code call-is-inside))))

(local
 (defthm reg-of-kept
   (implies (and (same-regs kept s before) (member-equal i kept))
            (equal (reg i s) (reg i before)))
   :rule-classes nil
   :hints (("Goal" :in-theory (enable same-regs)))))

(defthm same-regs-after-call
  (implies (and (same-regs kept s before)
                (syntaxp (and (quotep kept) (not (equal before s-in)) (not (equal before s))))
                (subsetp-equal numbers kept))
           (equal (same-regs numbers s s-in) (same-regs numbers before s-in)))
  :hints (("Goal" :induct (len numbers) :expand ((:free (s) (same-regs numbers s s-in))))
          '(:use ((:instance reg-of-kept (i (car numbers)))))))

(defthmd code-at-of-part
  (implies (and (code-at code m) (subsetp-equal part code))
           (code-at part m))
  :hints (("Goal" :in-theory (enable code-at))))

;; Measures are lists of naturals, compared from the left.

(defun rank (measures)
  (if (atom measures)
      0
    (make-ord (len measures) (1+ (nfix (car measures))) (rank (cdr measures)))))

(defun measures< (a b)
  (o< (rank a) (rank b)))

(defthm o-p-of-rank
  (and (o-p (rank measures))
       (equal (o-first-expt (rank measures)) (len measures))))

(defthm measures<-of-cons
  (implies (equal (len a) (len b))
           (equal (measures< (cons x a) (cons y b))
                  (or (< (nfix x) (nfix y))
                      (and (equal (nfix x) (nfix y)) (measures< a b)))))
  :hints (("Goal" :in-theory (disable nfix))))

(in-theory (disable rank measures<))

;; Paths

; LIMITS gives the addresses that a path can pass more than once, each with how often. T sets no limit.
(defund passed-too-often (address trail limits)
  (and (not (eq limits t))
       (<= (nfix (or (cdr (assoc-equal address limits)) 1)) (count address trail))))

; The body of the function PATH. It says that all is well from the state S to the next cut point or exit.
; BOUND is the measure at the cut point where the path began, or nil for the path from the entry.
; The keyword arguments are terms, which can use SITE, CALLEE and AFTER where they concern a call.
(defmacro path-body (path &key ghosts code exits cuts sites limits writes at-end at-cut measures
                          call-requires call-ensures call-writes)
  `(let ((site (pc s)))
     (cond
      ((or (halt s) (member-equal (car trail) ,exits)) ,at-end)
      ((and (member-equal site ,cuts) (or trail (not bound)))
       (and ,at-cut
            (or (not bound) (measures< ,measures bound) (unproved-on-path :measure 0 (cons site trail)))))
      ((zp fuel) (unproved-on-path :fuel 0 (cons site trail)))
      ((passed-too-often site trail ,limits) (unproved-on-path :repeats 0 (cons site trail)))
      ((not (and (assoc-equal site ,code) (aligned site))) (unproved-on-path :target 0 (cons site trail)))
      (t (let ((trail (cons site trail))
               (instruction (decode (cdr (assoc-equal site ,code)))))
           (cond
            ((member-equal site ,sites)
             (let ((callee (exec instruction site s))
                   (after (state-after-call calls)))
               (cond ((or (not (member-equal (nth 0 instruction) '(:jal :jalr))) (halt callee))
                      (unproved-on-path :target 0 trail))
                     ((not ,call-requires) nil)
                     ((not (call-spares-code (code-start ,code) (- (code-end ,code) (code-start ,code))
                                             ,call-writes))
                      (unproved-on-path :code 0 trail))
                     ((not (call-is-inside ,call-writes ,writes)) (unproved-on-path :writes 0 trail))
                     (t (implies ,call-ensures
                                 (,path (1- fuel) trail (later-calls calls) s-in after bound ,@ghosts))))))
            ((member-equal (nth 0 instruction) '(:sb :sh :sw))
             (let ((address (u32 (+ (reg (ifix (nth 2 instruction)) s) (ifix (nth 4 instruction)))))
                   (size (store-size (nth 0 instruction))))
               (cond ((not (store-spares-code address size (reg (ifix (nth 3 instruction)) s) (mem s) ,code))
                      (unproved-on-path :code 0 trail))
                     ((not (store-is-inside address size ,writes)) (unproved-on-path :writes 0 trail))
                     (t (,path (1- fuel) trail calls s-in (exec instruction site s) bound ,@ghosts)))))
            (t (,path (1- fuel) trail calls s-in (exec instruction site s) bound ,@ghosts))))))))

; Defines PATH, and leaves it disabled. Its arguments are those of path-body.
(defmacro def-path (path &rest parts)
  `(progn (defun-nx ,path (fuel trail calls s-in s bound ,@(cadr (assoc-keyword :ghosts parts)))
            (declare (xargs :measure (nfix fuel) :normalize nil
                            :hints (("Goal" :in-theory '(zp nfix o< o-p o-finp natp)))))
            (path-body ,path ,@parts))
          (in-theory (disable ,path))))

; The rewriter goes deeper with each step. So now and then a path waits until it is a literal of its own goal.
(defun path-may-go-on (path fuel mfc state)
  (declare (xargs :mode :program :stobjs state) (ignore state))
  (and (quotep fuel)
       (or (not (eql (mod (cadr fuel) 64) 1))
           (member-equal fuel (acl2::strip-cadrs (subterms-calling-in-list (list path) (mfc-clause mfc) nil))))))

; Rules that take a step of PATH once it is known what comes next.
(defmacro def-path-rules (path &rest parts)
  (let* ((call `(,path fuel trail calls s-in s bound ,@(cadr (assoc-keyword :ghosts parts))))
         (end (cadr (assoc-keyword :at-end parts)))
         (hints `(("Goal" :expand (,call) :in-theory nil))))
    `(progn (defthm path-at-known-pc
              (implies (and (equal pc (pc s))
                            (syntaxp (quotep pc))
                            (syntaxp (path-may-go-on ',path fuel mfc state)))
                       (equal ,call (path-body ,path ,@parts)))
              :hints ,hints)
            (defthm path-when-halted
              (implies (halt s) (equal ,call ,end))
              :hints ,hints)
            (defthm path-after-exit
              (implies (member-equal (car trail) ,(cadr (assoc-keyword :exits parts))) (equal ,call ,end))
              :hints ,hints))))
