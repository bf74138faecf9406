; The Java machine: JVM-STEP executes one instruction of a thread, and JVM-RUN follows a schedule.
;
; It follows The Java Virtual Machine Specification, in M5's style and on M5's states.  It adds two statuses:
;   (:thrown class place)   An exception is looking for a handler.  Each step finds one, or pops one frame.
;   (:refused why place)    The thread came to something that the machine does not model, and stays there.
; A place is (class method pc).

(in-package "M5")

(include-book "objects")

; Nothing here needs more than this, and a small theory keeps certification short.
(local (in-theory (theory 'acl2::ground-zero)))

; ---- Fetching

(defun jvm-size (inst)
  ; (bytes n inst) is an instruction that takes n bytes.  (after-init class inst) first initializes the class.
  (declare (xargs :guard t))
  (case (and (consp inst) (car inst))
    ((bipush ldc newarray ret iload lload fload dload aload istore lstore fstore dstore astore) 2)
    ((sipush ldc_w iinc goto jsr ifeq ifne iflt ifge ifgt ifle ifnull ifnonnull if_acmpeq if_acmpne
             if_icmpeq if_icmpne if_icmplt if_icmpge if_icmpgt if_icmple getstatic putstatic getfield putfield
             invokevirtual invokespecial invokestatic new anewarray checkcast instanceof)
     3)
    (multianewarray 4)
    ((goto_w jsr_w invokeinterface) 5)
    (bytes (if (consp (cdr inst)) (nfix (cadr inst)) 1))
    (after-init (if (and (consp (cdr inst)) (consp (cddr inst))) (jvm-size (caddr inst)) 1))
    (otherwise 1)))

(defun jvm-fetch (pc code)
  (declare (xargs :guard (integerp pc) :measure (acl2-count code)))
  (cond ((atom code) nil)
        ((equal pc 0) (car code))
        (t (jvm-fetch (- pc (jvm-size (car code))) (cdr code)))))

(defun jvm-class-object (class s)
  (class-decl-heapref (bound? class (class-table s))))

(defun jvm-class-state (class s)
  ; NIL at first, then the thread that is initializing the class, then :done or :failed.
  (static-field-value class "<state>" s))

(defun jvm-initializedp (class th s)
  (or (equal (jvm-class-state class s) :done)
      (equal (jvm-class-state class s) (list th))))

(defun jvm-next-inst (th s)
  (let ((inst (jvm-fetch (pc (top-frame th s)) (program (top-frame th s)))))
    (cond ((not (equal (op-code inst) 'after-init)) inst)
          ((jvm-initializedp (arg1 inst) th s) (arg2 inst))
          (t (list 'initialize (arg1 inst))))))

; ---- Decoding

; Each row is an action and its opcodes.  The instruction's operands follow those of the action.
; Numbers are mostly widths: the slots that a value takes.
(defconst *jvm-actions*
  '(((:load 1 0) iload_0 fload_0 aload_0) ((:load 1 1) iload_1 fload_1 aload_1)
    ((:load 1 2) iload_2 fload_2 aload_2) ((:load 1 3) iload_3 fload_3 aload_3)
    ((:load 1) iload fload aload) ((:load 2) lload dload)
    ((:load 2 0) lload_0 dload_0) ((:load 2 1) lload_1 dload_1)
    ((:load 2 2) lload_2 dload_2) ((:load 2 3) lload_3 dload_3)
    ((:store 1 0) istore_0 fstore_0 astore_0) ((:store 1 1) istore_1 fstore_1 astore_1)
    ((:store 1 2) istore_2 fstore_2 astore_2) ((:store 1 3) istore_3 fstore_3 astore_3)
    ((:store 1) istore fstore astore) ((:store 2) lstore dstore)
    ((:store 2 0) lstore_0 dstore_0) ((:store 2 1) lstore_1 dstore_1)
    ((:store 2 2) lstore_2 dstore_2) ((:store 2 3) lstore_3 dstore_3)
    ((:push 0 0) nop) ((:push 1) bipush sipush) ((:push 2) ldc2_w) ((:push 1 (ref -1)) aconst_null)
    ((:push 1 -1) iconst_m1) ((:push 1 0) iconst_0 fconst_0) ((:push 1 1) iconst_1) ((:push 1 2) iconst_2)
    ((:push 1 3) iconst_3) ((:push 1 4) iconst_4) ((:push 1 5) iconst_5)
    ((:push 2 0) lconst_0 dconst_0) ((:push 2 1) lconst_1) ((:push 2 #x3ff0000000000000) dconst_1)
    ((:push 1 #x3f800000) fconst_1) ((:push 1 #x40000000) fconst_2)
    ((:shuffle) pop pop2 dup dup_x1 dup_x2 dup2 dup2_x1 dup2_x2 swap)
    ((:compute 1 1 1) iadd isub imul idiv irem iand ior ixor ishl ishr iushr fadd fsub fmul fdiv frem fcmpl fcmpg)
    ((:compute 2 2 2) ladd lsub lmul ldiv lrem land lor lxor dadd dsub dmul ddiv drem)
    ((:compute 2 1 2) lshl lshr lushr) ((:compute 2 2 1) lcmp dcmpl dcmpg)
    ((:compute 1 0 1) ineg fneg i2b i2c i2s i2f f2i) ((:compute 2 0 2) lneg dneg l2d d2l)
    ((:compute 1 0 2) i2l i2d f2l f2d) ((:compute 2 0 1) l2i l2f d2i d2f)
    ((:branch 0) goto goto_w) ((:branch 1) ifeq ifne iflt ifge ifgt ifle ifnull ifnonnull)
    ((:branch 2) if_icmpeq if_icmpne if_icmplt if_icmpge if_icmpgt if_icmple if_acmpeq if_acmpne)
    ((:increment) iinc) ((:switch) tableswitch lookupswitch) ((:jsr) jsr jsr_w) ((:ret) ret)
    ((:array-load 1) iaload faload aaload baload caload saload) ((:array-load 2) laload daload)
    ((:array-store 1) iastore fastore aastore bastore castore sastore) ((:array-store 2) lastore dastore)
    ((:return 0) return) ((:return 1) ireturn freturn areturn) ((:return 2) lreturn dreturn)
    ((:invoke 0) invokestatic) ((:invoke 1) invokespecial invokevirtual invokeinterface)
    ((:constant) ldc ldc_w) ((:new-array) newarray anewarray)))

(defun jvm-action (opcode rows)
  (declare (xargs :guard (and (symbolp opcode) (true-list-listp rows))))
  (cond ((endp rows) (list opcode))
        ((member-eq opcode (cdar rows)) (caar rows))
        (t (jvm-action opcode (cdr rows)))))

(defun jvm-bare (inst)
  (if (in-list (op-code inst) '(bytes after-init)) (arg2 inst) inst))

(defun jvm-decode (inst)
  (append (jvm-action (op-code (jvm-bare inst)) *jvm-actions*) (cdr (jvm-bare inst))))

; ---- Values

(defun jvm-top (width stack)
  (if (equal width 2) (top (pop stack)) (top stack)))

(defun jvm-push (width value stack)
  (case width
    (0 stack)
    (1 (push value stack))
    (otherwise (push 0 (push value stack)))))

(defun jvm-width (two-slots)
  (if two-slots 2 1))

(defun jvm-shuffle (opcode stack)
  (let* ((a (top stack)) (rest1 (pop stack))
         (b (top rest1)) (rest2 (pop rest1))
         (c (top rest2)) (rest3 (pop rest2)))
    (case opcode
      (pop rest1)
      (pop2 rest2)
      (dup (push a (push a rest1)))
      (dup_x1 (push a (push b (push a rest2))))
      (dup_x2 (push a (push b (push c (push a rest3)))))
      (dup2 (push a (push b (push a (push b rest2)))))
      (dup2_x1 (push a (push b (push c (push a (push b rest3))))))
      (dup2_x2 (push a (push b (push c (push (top rest3) (push a (push b (pop rest3))))))))
      (otherwise (push b (push a rest2))))))

(defund jvm-compute-real (opcode a b)
  (let ((format (if (in-list opcode '(fadd fsub fmul fdiv frem fneg fcmpl fcmpg f2i f2l i2f l2f))
                    (rtl::sp)
                  (rtl::dp))))
    (case opcode
      ((fadd dadd) (fpadd a b format))
      ((fsub dsub) (fpadd a (logxor b (jvm-sign-bit format)) format))
      ((fmul dmul) (fpmul a b format))
      ((fdiv ddiv) (fpdiv a b format))
      ((frem drem) (jvm-real-rem a b format))
      ((fneg dneg) (logxor a (jvm-sign-bit format)))
      ((fcmpl dcmpl) (fpcmp a b format -1))
      ((fcmpg dcmpg) (fpcmp a b format 1))
      ((f2i d2i) (fp2int a format 32))
      ((f2l d2l) (fp2int a format 64))
      (f2d (fp2fp a (rtl::sp) (rtl::dp)))
      (d2f (fp2fp a (rtl::dp) (rtl::sp)))
      (otherwise (jvm-to-real a format)))))

(defun jvm-compute (opcode a b)
  (case opcode
    (iadd (int-fix (+ a b)))
    (isub (int-fix (- a b)))
    (imul (int-fix (* a b)))
    (idiv (int-fix (truncate a b)))
    (irem (- a (* (truncate a b) b)))
    (ineg (int-fix (- a)))
    (ishl (int-fix (shl a (5-bit-fix b))))
    (ishr (int-fix (shr a (5-bit-fix b))))
    (iushr (int-fix (iushr a (5-bit-fix b))))
    (ladd (long-fix (+ a b)))
    (lsub (long-fix (- a b)))
    (lmul (long-fix (* a b)))
    (ldiv (long-fix (jvm-truncate a b)))
    (lrem (jvm-rem a b))
    (lneg (long-fix (- a)))
    (lshl (long-fix (shl a (6-bit-fix b))))
    (lshr (long-fix (shr a (6-bit-fix b))))
    (lushr (long-fix (lushr a (6-bit-fix b))))
    ((iand land) (logand a b))
    ((ior lor) (logior a b))
    ((ixor lxor) (logxor a b))
    (lcmp (cond ((< b a) 1) ((< a b) -1) (t 0)))
    (i2b (byte-fix a))
    (i2c (char-fix a))
    (i2s (short-fix a))
    (i2l (long-fix a))
    (l2i (int-fix a))
    (otherwise (jvm-compute-real opcode a b))))

(defun jvm-jumpsp (opcode a b)
  ; B is the top of the stack, and A is under it.
  (case opcode
    (ifeq (equal b 0))
    (ifne (not (equal b 0)))
    (iflt (< b 0))
    (ifge (>= b 0))
    (ifgt (> b 0))
    (ifle (<= b 0))
    (ifnull (nullrefp b))
    (ifnonnull (not (nullrefp b)))
    ((if_icmpeq if_acmpeq) (equal a b))
    ((if_icmpne if_acmpne) (not (equal a b)))
    (if_icmplt (< a b))
    (if_icmpge (>= a b))
    (if_icmpgt (> a b))
    (if_icmple (<= a b))
    (otherwise t)))

(defun jvm-switch (key default cases)
  (cond ((endp cases) default)
        ((equal key (caar cases)) (cadar cases))
        (t (jvm-switch key default (cdr cases)))))

(defun jvm-narrow (opcode value array heap)
  (case opcode
    (bastore (if (equal (jvm-element-type array heap) 't_byte) (byte-fix value) (u-fix value 1)))
    (castore (char-fix value))
    (sastore (short-fix value))
    (otherwise value)))

(defun jvm-pool (classes)
  ; All the classes of a program share one pool.  Reading the first copy makes equal literals one object.
  (and (consp classes) (or (class-decl-cp (car classes)) (jvm-pool (cdr classes)))))

; ---- New states

(defun jvm-update (offset locals stack status heap th s)
  (modify th s :pc (+ offset (pc (top-frame th s))) :locals locals :stack stack :status status :heap heap))

(defun jvm-go (offset stack heap th s)
  (jvm-update offset (locals (top-frame th s)) stack (status th s) heap th s))

(defun jvm-with-frames (frames heap th s)
  (modify th s :call-stack frames :heap heap))

(defun jvm-place (frame)
  (and (jvm-fact :method (program frame))
       (list (jvm-fact :class (program frame)) (jvm-fact :method (program frame)) (pc frame))))

(defun jvm-stop (kind what place stack th s)
  (modify th s :stack stack :status (list kind what (or place (jvm-place (top-frame th s))))))

(defun jvm-refuse (why th s)
  (jvm-stop :refused why nil nil th s))

(defun jvm-raise (class th s)
  ; The exception's object is made only if a handler catches it.
  (jvm-stop :thrown class nil (push *jvm-null* nil) th s))

(defmacro jvm-unless-null (ref term)
  `(if (jvm-nullp ,ref heap) (jvm-raise "java.lang.NullPointerException" th s) ,term))

(defmacro jvm-at-index (array index term)
  `(jvm-unless-null ,array
                    (if (and (<= 0 ,index) (< ,index (jvm-length ,array heap)))
                        ,term
                      (jvm-raise "java.lang.ArrayIndexOutOfBoundsException" th s))))

; ---- Returns and exceptions

(defun jvm-leave (th s)
  ; Pops the top frame, and releases the monitor of a synchronized method.
  (let ((frame (top-frame th s)))
    (jvm-with-frames (pop (call-stack th s))
                     (case (sync-flg frame)
                       (locked (unlock-object th (nth 0 (locals frame)) (heap s)))
                       (s_locked (unlock-object th (jvm-class-object (cur-class frame) s) (heap s)))
                       (otherwise (heap s)))
                     th s)))

(defun jvm-origin (ref heap)
  ; Where an exception was first thrown, if it has been caught since.
  (field-value "java.lang.Throwable" "<place>" (deref ref heap)))

(defun jvm-find-handler (handlers pc class classes)
  ; A handler is (from to target class).  Without a class, it catches everything.
  (cond ((endp handlers) nil)
        ((and (<= (nth 0 (car handlers)) pc)
              (< pc (nth 1 (car handlers)))
              (or (not (nth 3 (car handlers))) (jvm-subtypep class (nth 3 (car handlers)) classes)))
         (nth 2 (car handlers)))
        (t (jvm-find-handler (cdr handlers) pc class classes))))

(defun jvm-handler (th s)
  (and (jvm-fact :handlers (program (top-frame th s)))
       (jvm-find-handler (jvm-fact :handlers (program (top-frame th s))) (pc (top-frame th s))
                         (cadr (status th s)) (class-table s))))

(defun jvm-unwind (th s)
  (let* ((frame (top-frame th s))
         (thrown (top (stack frame)))
         (heap (heap s)))
    (cond ((jvm-handler th s)
           (let ((ref (if (nullrefp thrown) (list 'ref (jvm-unused heap)) thrown))
                 (object (if (nullrefp thrown)
                             (jvm-instance (cadr (status th s)) (class-table s))
                           (deref thrown heap))))
             (jvm-update (- (jvm-handler th s) (pc frame)) (locals frame) (push ref nil) 'scheduled
                         (bind (cadr ref)
                               (set-instance-field "java.lang.Throwable" "<place>" (caddr (status th s)) object)
                               heap)
                         th s)))
          ((endp (pop (call-stack th s))) s)
          ; The caller's pc is just past its call.  One byte back is inside the call, which a handler covers.
          (t (let ((s (jvm-leave th s))) (jvm-go -1 (push thrown nil) (heap s) th s))))))

; ---- Library methods

(defun jvm-find-shared (object heap)
  (cond ((endp heap) nil)
        ((and (equal (car (cdar heap)) (car object)) (bound? "<shared>" (cdar heap))) (list 'ref (caar heap)))
        (t (jvm-find-shared object (cdr heap)))))

(defun jvm-perform (term values width size stack heap th s)
  ; Runs the body of a library method in one step.  STACK no longer has the arguments.
  (declare (xargs :measure (acl2-count term)))
  (let ((action (and (consp term) (car term)))
        (classes (class-table s)))
    (case action
      (if (if (jvm-eval (cadr term) values heap classes)
              (jvm-perform (caddr term) values width size stack heap th s)
            (jvm-perform (cadddr term) values width size stack heap th s)))
      (throw (jvm-raise (cadr term) th (make-state (thread-table s) heap classes)))
      (refuse (jvm-refuse (cadr term) th s))
      ; (then change next) changes the heap, and goes on.
      (then (let ((ref (jvm-eval (arg1 (cadr term)) values heap classes))
                  (value (jvm-eval (arg2 (cadr term)) values heap classes)))
              (jvm-perform (caddr term) values width size stack
                           (if (equal (op-code (cadr term)) 'store)
                               (jvm-with-elements ref value heap)
                             (jvm-set-field ref (arg3 (cadr term)) (arg3 (cdr (cadr term))) value heap))
                           th s)))
      ; A shared object is made once, as the small Integers are.
      ((new shared)
       (let* ((object (jvm-eval (cadr term) values heap classes))
              (known (and (equal action 'shared) (jvm-find-shared object heap))))
         (if known
             (jvm-go size (push known stack) heap th s)
           (jvm-go size (push (list 'ref (jvm-unused heap)) stack)
                   (bind (jvm-unused heap) (if (equal action 'shared) (bind "<shared>" nil object) object) heap)
                   th s))))
      (otherwise (jvm-go size (jvm-push width (jvm-eval term values heap classes) stack) heap th s)))))

(defun jvm-arguments (names stack)
  ; The names run from the top of the stack down.  NIL skips a slot.
  (cond ((endp names) nil)
        ((car names) (acons (car names) (top stack) (jvm-arguments (cdr names) (pop stack))))
        (t (jvm-arguments (cdr names) (pop stack)))))

(defun jvm-native (inst size th s)
  ; INST is (native names width term).
  (let ((stack (stack (top-frame th s))))
    (jvm-perform (arg3 inst) (jvm-arguments (arg1 inst) stack) (arg2 inst) size (popn (len (arg1 inst)) stack)
                 (heap s) th s)))

; ---- Threads

(defun jvm-holds-nothing (frames)
  (or (endp frames)
      (and (equal (sync-flg (car frames)) 'unlocked)
           (not (jvm-fact :handlers (program (car frames))))
           (jvm-holds-nothing (cdr frames)))))

(defun jvm-thread-call (name ref size th s)
  (let* ((other (rrefToThread ref (thread-table s)))
         (newp (equal (status other s) 'unscheduled))
         (next (jvm-go size (pop (stack (top-frame th s))) (heap s) th s)))
    (cond ((equal name "start")
           (if newp
               (modify other next :status 'scheduled)
             (jvm-raise "java.lang.IllegalThreadStateException" th s)))
          ((equal name "join()V") (if (or newp (endp (call-stack other s))) next s))
          ; Stopping a thread throws ThreadDeath in it, which ends it at once if nothing is in the way.
          ((and (equal name "stop") (equal (status other s) 'scheduled) (jvm-holds-nothing (call-stack other s)))
           (jvm-with-frames nil (heap s) other next))
          (t (jvm-refuse "stopping a thread that is new, holds a monitor or has a handler" th s)))))

; ---- Calls

(defun jvm-lookup (name lineage classes)
  ; The nearest method of this name, as (class . method).
  (cond ((endp lineage) nil)
        ((jvm-own-method name (car lineage) classes)
         (cons (car lineage) (jvm-own-method name (car lineage) classes)))
        (t (jvm-lookup name (cdr lineage) classes))))

(defun jvm-select (named name class classes)
  ; The method that runs when NAMED's method is called on an instance of CLASS.  A class's :selects has
  ; ((named name) owner method) for the calls where that is not simply the nearest method of the same name.
  (let ((choice (binding (list named name) (jvm-class-fact :selects class classes))))
    (if choice
        (jvm-lookup (cadr choice) (list (car choice)) classes)
      (jvm-lookup name (cons class (superclasses-of class classes)) classes))))

(defun jvm-invoke (target slots staticp size th s)
  (let* ((stack (stack (top-frame th s)))
         (heap (heap s))
         (method (cdr target))
         (code (method-program method))
         (lock (if staticp (jvm-class-object (car target) s) (top (popn (- slots 1) stack)))))
    (cond ((not target) (jvm-refuse "a call that finds no method" th s))
          ((method-isNative? method) (jvm-thread-call (method-name method) lock size th s))
          ((equal (op-code (car code)) 'native) (jvm-native (car code) size th s))
          ((and (method-sync method) (not (objectLockable? (deref lock heap) th))) s)
          (t (let ((s (jvm-go size (popn slots stack) heap th s)))
               (jvm-with-frames (push (make-frame 0 (reverse (bind-formals slots stack)) nil code
                                                  (cond ((not (method-sync method)) 'unlocked)
                                                        (staticp 's_locked)
                                                        (t 'locked))
                                                  (car target))
                                      (call-stack th s))
                                (if (method-sync method) (lock-object th lock heap) heap)
                                th s))))))

(defun jvm-new (class size th s)
  (let* ((classes (class-table s))
         (ref (list 'ref (len (heap s))))
         (next (jvm-go size (push ref (stack (top-frame th s)))
                       (bind (len (heap s)) (jvm-instance class classes) (heap s)) th s))
         (run (jvm-select "java.lang.Thread" "run" class classes)))
    (if (in-list "java.lang.Thread" (cons class (superclasses-of class classes)))
        (modify nil next
                :thread-table
                (addto-tt (push (make-frame 0 (list ref) nil
                                            ; Only a call takes a monitor.
                                            (if (method-sync (cdr run))
                                                '((aload_0) (invokevirtual "java.lang.Thread" "run" 0) (return))
                                              (method-program (cdr run)))
                                            'unlocked (car run))
                                nil)
                          'unscheduled ref (thread-table next)))
      next)))

; ---- Initializing classes

(defun jvm-set-class-state (class value s)
  (jvm-set-field (jvm-class-object class s) "java.lang.Class" "<state>" value (heap s)))

(defun jvm-initialize (class th s)
  ; Runs the method "<initialize>" that the translator wrote.  The pc moves one byte on, as if past a call.
  (cond ((equal (jvm-class-state class s) :failed) (jvm-raise "java.lang.NoClassDefFoundError" th s))
        ((jvm-class-state class s) s)
        (t (let ((s (jvm-go 1 (stack (top-frame th s)) (jvm-set-class-state class (list th) s) th s)))
             (jvm-with-frames (push (make-frame 0 nil nil
                                                (method-program (jvm-own-method "<initialize>" class (class-table s)))
                                                'unlocked class)
                                    (call-stack th s))
                              (heap s) th s)))))

(defun jvm-end-initialization (outcome th s)
  (let* ((thrown (top (stack (top-frame th s))))
         (heap (jvm-set-class-state (cur-class (top-frame th s)) outcome s))
         (caller (jvm-with-frames (pop (call-stack th s)) heap th s))
         (s (jvm-go -1 (stack (top-frame th caller)) heap th caller)))
    (cond ((equal outcome :done) s)
          ((jvm-fitsp thrown "java.lang.Error" heap (class-table s))
           (jvm-stop :thrown (class-name-of-ref thrown heap) (jvm-origin thrown heap) (push thrown nil) th s))
          (t (jvm-stop :thrown "java.lang.ExceptionInInitializerError" (jvm-origin thrown heap)
                       (push *jvm-null* nil) th s)))))

; ---- Executing

(defun jvm-equal-strings (a b heap)
  (and (not (equal a b))
       (equal (class-name-of-ref a heap) "java.lang.String")
       (equal (class-name-of-ref b heap) "java.lang.String")
       (or (equal (jvm-text a heap) (jvm-text b heap))
           (in-list :opaque (list (jvm-text a heap) (jvm-text b heap))))))

(defun jvm-execute-on-heap (action opcode x y z size stack heap th s)
  (let ((classes (class-table s))
        (top (top stack)))
    (case action
      (:array-load
       (let ((array (top (pop stack))))
         (jvm-at-index array top
                       (jvm-go size (jvm-push x (nth top (jvm-elements array heap)) (popn 2 stack)) heap th s))))
      (:array-store
       (let ((value (jvm-top x stack)) (index (top (popn x stack))) (array (top (popn (+ x 1) stack))))
         (jvm-at-index
          array index
          (if (and (equal opcode 'aastore) (not (jvm-fitsp value (jvm-element-type array heap) heap classes)))
              (jvm-raise "java.lang.ArrayStoreException" th s)
            (jvm-go size (popn (+ x 2) stack)
                    (jvm-with-elements array
                                       (update-nth index (jvm-narrow opcode value array heap)
                                                   (jvm-elements array heap))
                                       heap)
                    th s)))))
      (arraylength (jvm-unless-null top (jvm-go size (push (jvm-length top heap) (pop stack)) heap th s)))
      (:new-array
       (if (< top 0)
           (jvm-raise "java.lang.NegativeArraySizeException" th s)
         (jvm-go size (push (list 'ref (len heap)) (pop stack)) (jvm-new-array x top heap) th s)))
      (multianewarray
       (let ((counts (reverse (bind-formals x stack))))
         (if (< (car (jvm-sort counts)) 0)
             (jvm-raise "java.lang.NegativeArraySizeException" th s)
           (mv-let (refs heap) (jvm-new-arrays 1 counts y heap)
             (jvm-go size (push (car refs) (popn x stack)) heap th s)))))
      (getfield
       (jvm-unless-null top
                        (jvm-go size (jvm-push (jvm-width z) (field-value x y (deref top heap)) (pop stack))
                                heap th s)))
      (putfield
       (let ((rest (popn (jvm-width z) stack)))
         (jvm-unless-null (top rest)
                          (jvm-go size (pop rest) (jvm-set-field (top rest) x y (jvm-top (jvm-width z) stack) heap)
                                  th s))))
      (getstatic (jvm-go size (jvm-push (jvm-width z) (static-field-value x y s) stack) heap th s))
      (putstatic
       (jvm-go size (popn (jvm-width z) stack)
               (jvm-set-field (jvm-class-object x s) "java.lang.Class" y (jvm-top (jvm-width z) stack) heap)
               th s))
      (:constant (jvm-go size (push (cadr (nth x (jvm-pool classes))) stack) heap th s))
      (ldc-class (jvm-go size (push (jvm-class-object x s) stack) heap th s))
      (new (jvm-new x size th s))
      (checkcast
       (if (jvm-fitsp top x heap classes)
           (jvm-go size stack heap th s)
         (jvm-raise "java.lang.ClassCastException" th s)))
      (instanceof
       (jvm-go size (push (if (and (not (nullrefp top)) (jvm-fitsp top x heap classes)) 1 0) (pop stack))
               heap th s))
      (athrow
       (jvm-unless-null top
                        (jvm-stop :thrown (class-name-of-ref top heap) (jvm-origin top heap) (push top nil) th s)))
      (monitorenter
       (jvm-unless-null top
                        (if (objectLockable? (deref top heap) th)
                            (jvm-go size (pop stack) (lock-object th top heap) th s)
                          s)))
      (monitorexit
       (jvm-unless-null top
                        (if (and (objectUnLockable? (deref top heap) th)
                                 (not (zp (field-value "java.lang.Object" "mcount" (deref top heap)))))
                            (jvm-go size (pop stack) (unlock-object th top heap) th s)
                          (jvm-raise "java.lang.IllegalMonitorStateException" th s))))
      (initialize (jvm-initialize x th s))
      (initialized (jvm-end-initialization x th s))
      ((halt nil) s)
      (otherwise (jvm-refuse (if (equal action 'unsupported) x "an unknown instruction") th s)))))

(defun jvm-execute (inst th s)
  (let* ((decoded (jvm-decode inst))
         (opcode (op-code (jvm-bare inst)))
         (size (jvm-size inst))
         (x (arg1 decoded)) (y (arg2 decoded)) (z (arg3 decoded))
         (frame (top-frame th s))
         (stack (stack frame))
         (locals (locals frame))
         (heap (heap s)))
    (case (op-code decoded)
      (:load (jvm-go size (jvm-push x (nth y locals) stack) heap th s))
      (:store (jvm-update size (update-nth y (jvm-top x stack) locals) (popn x stack) (status th s) heap th s))
      (:increment
       (jvm-update size (update-nth x (int-fix (+ y (nth x locals))) locals) stack (status th s) heap th s))
      (:push (jvm-go size (jvm-push x y stack) heap th s))
      (:shuffle (jvm-go size (jvm-shuffle opcode stack) heap th s))
      (:compute
       (if (and (in-list opcode '(idiv irem ldiv lrem)) (equal (jvm-top y stack) 0))
           (jvm-raise "java.lang.ArithmeticException" th s)
         (jvm-go size
                 (jvm-push z (jvm-compute opcode (jvm-top x (popn y stack)) (jvm-top y stack)) (popn (+ x y) stack))
                 heap th s)))
      (:branch
       ; The operand :strings marks a program in which Java leaves open whether equal strings are one object.
       (if (and z (jvm-equal-strings (top stack) (top (pop stack)) heap))
           (jvm-refuse "== on equal strings, which the library may or may not share" th s)
         (jvm-go (if (jvm-jumpsp opcode (top (pop stack)) (top stack)) y size) (popn x stack) heap th s)))
      (:switch (jvm-go (jvm-switch (top stack) x (cddr decoded)) (pop stack) heap th s))
      (:jsr (jvm-go x (push (list 'returnaddress (+ size (pc frame))) stack) heap th s))
      (:ret (jvm-go (- (cadr (nth x locals)) (pc frame)) stack heap th s))
      (:return
       (let ((s (jvm-leave th s)))
         (if (equal x 0) s (modify th s :stack (jvm-push x (jvm-top x stack) (stack (top-frame th s)))))))
      (:invoke
       (let* ((slots (+ x (nth 4 decoded)))
              (receiver (top (popn (nth 4 decoded) stack))))
         (if (and (equal x 1) (jvm-nullp receiver heap))
             (jvm-raise "java.lang.NullPointerException" th s)
           (jvm-invoke (if (in-list opcode '(invokestatic invokespecial))
                           (jvm-lookup z (cons y (superclasses-of y (class-table s))) (class-table s))
                         (jvm-select y z (class-name-of-ref receiver heap) (class-table s)))
                       slots (equal x 0) size th s))))
      (native (jvm-native decoded size th s))
      (otherwise (jvm-execute-on-heap (op-code decoded) opcode x y z size stack heap th s)))))

(defun jvm-status-is (kind th s)
  (and (consp (status th s)) (equal (car (status th s)) kind)))

(defun jvm-step (th s)
  (cond ((equal (status th s) 'scheduled) (jvm-execute (jvm-next-inst th s) th s))
        ((jvm-status-is :thrown th s) (jvm-unwind th s))
        (t s)))

(defun jvm-run (schedule s)
  (if (endp schedule) s (jvm-run (cdr schedule) (jvm-step (car schedule) s))))

; ---- Loading

(defun jvm-set-statics (class statics s)
  ; Each is (field value), or (field :pool index) for a string.
  (if (endp statics)
      s
    (jvm-set-statics class (cdr statics)
                     (modify nil s
                             :heap (jvm-set-field (jvm-class-object class s) "java.lang.Class" (caar statics)
                                                  (if (equal (cadar statics) :pool)
                                                      (cadr (nth (caddar statics) (jvm-pool (class-table s))))
                                                    (cadar statics))
                                                  (heap s))))))

(defun jvm-prepare (names s)
  ; M5_LOAD leaves every static field 0.  This gives references null, and constants their values.
  (if (endp names)
      s
    (jvm-prepare (cdr names)
                 (jvm-set-statics (car names) (jvm-class-fact :statics (car names) (class-table s)) s))))
