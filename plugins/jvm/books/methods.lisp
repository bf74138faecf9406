; How the events in top.lisp read a method: its signature, its control flow, its callees and its Java names.

(in-package "M5")

(include-book "machine")

(defun m5-code (method)
  ; The instructions of a method or a bare program, with labels resolved.
  (resolve_basic_block (if (stringp (car method)) (method-program method) method)))

(acl2::program)

; ---- Signatures

(defun m5-methodp (x)
  (and (true-listp x) (stringp (car x)) (true-listp (cadr x)) (true-list-listp (cdddr x)) (consp (cdddr x))))

(defun m5-javap (method)
  ; Translated Java runs on the Java machine.  A method written by hand runs on M5.
  (and (m5-methodp method) (jvm-fact :method (method-program method)) t))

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
  (cond ((jvm-fact :method code)
         (case (jvm-fact :returns code) ((nil) 0) ((t_long t_double) 2) (otherwise 1)))
        ((m5-usesp '(lreturn dreturn) code) 2)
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

(defun m5-exception-class (ctx name classes)
  ; The full name of a class in :throws.
  (cond ((not (stringp name))
         (er hard ctx "In :throws, name an exception's class with a string, such as ~x0." "ArithmeticException"))
        ((endp classes) (if (position #\. name) name (concatenate 'string "java.lang." name)))
        ((let* ((full (class-decl-name (car classes)))
                (start (- (length full) (length name))))
           (and (<= 0 start)
                (equal (subseq full start nil) name)
                (or (equal start 0) (member (char full (- start 1)) '(#\. #\$)))
                full)))
        (t (m5-exception-class ctx name (cdr classes)))))

; ---- Control flow

; A listing maps each pc to (instruction . successors).

(defconst *m5-exits* '(ireturn lreturn freturn dreturn areturn return halt))

(defun m5-offsets (pc offsets)
  (and (consp offsets) (cons (+ pc (car offsets)) (m5-offsets pc (cdr offsets)))))

(defun m5-handlers-at (pc handlers)
  ; javac lets the handler of a FINALLY or a SYNCHRONIZED cover itself.  That is no loop.
  (cond ((endp handlers) nil)
        ((and (<= (caar handlers) pc) (< pc (cadar handlers)) (< pc (caddar handlers)))
         (cons (caddar handlers) (m5-handlers-at pc (cdr handlers))))
        (t (m5-handlers-at pc (cdr handlers)))))

(defun m5-list-from (pc code javap handlers)
  (and (consp code)
       (let* ((size (if javap (jvm-size (car code)) (inst-length (car code))))
              (inst (jvm-bare (car code)))
              (action (jvm-decode inst))
              (offsets (cond ((member-eq (op-code inst) '(halt athrow unsupported about)) nil)
                             ((eq (op-code action) :return) nil)
                             ((eq (op-code action) :switch) (cons (arg1 inst) (acl2::strip-cadrs (cddr inst))))
                             ((not (eq (op-code action) :branch)) (list size))
                             ((equal (arg1 action) 0) (list (arg1 inst)))
                             (t (list size (arg1 inst))))))
         (acons pc (cons inst (append (m5-offsets pc offsets) (m5-handlers-at pc handlers)))
                (m5-list-from (+ pc size) (cdr code) javap handlers)))))

(defun m5-listing (code)
  (m5-list-from 0 code (jvm-fact :method code) (jvm-fact :handlers code)))

(defun m5-inst-at (pc listing)
  (car (binding pc listing)))

(defun m5-successors (pc listing)
  (cdr (binding pc listing)))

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
              (next (acl2::merge-sort-lexorder (m5-successors pc listing))))
         (if (and next
                  (<= (car next) pc)
                  (not (member pc cuts))
                  (member pc (m5-reach next cuts listing nil)))
             (car next)
           (m5-uncut-loop (cdr pcs) cuts listing)))))

(defun m5-pcs-of (actions pcs listing)
  ; The pcs whose instruction has one of these opcodes or actions.
  (cond ((endp pcs) nil)
        ((let ((inst (m5-inst-at (car pcs) listing)))
           (or (member-eq (op-code inst) actions) (member-eq (op-code (jvm-decode inst)) actions)))
         (cons (car pcs) (m5-pcs-of actions (cdr pcs) listing)))
        (t (m5-pcs-of actions (cdr pcs) listing))))

; The actions that neither throw nor touch the heap, with the exception of integer division.
(defconst *jvm-quiet* '(:load :store :increment :push :shuffle :compute :branch :switch :return :constant))

(defun jvm-may-stop (pcs listing)
  ; Whether one of these instructions may throw or be refused.
  (and (consp pcs)
       (let ((inst (m5-inst-at (car pcs) listing)))
         (or (not (member-eq (op-code (jvm-decode inst)) *jvm-quiet*))
             (member-eq (op-code inst) '(idiv irem ldiv lrem))
             (equal (arg2 inst) :strings)
             (jvm-may-stop (cdr pcs) listing)))))

(defun jvm-keeps-heap (pcs cuts listing)
  ; Whether none of these instructions changes the heap on the way to a cut point.
  (or (endp pcs)
      (let ((inst (m5-inst-at (car pcs) listing)))
        (and (or (member-eq (op-code (jvm-decode inst))
                            (append '(:array-load arraylength getfield getstatic checkcast instanceof) *jvm-quiet*))
                 (and (eq (op-code inst) 'invokestatic) (equal (arg1 inst) "java.lang.Math"))
                 (not (intersectp-equal cuts (m5-reach (m5-successors (car pcs) listing) cuts listing nil))))
             (jvm-keeps-heap (cdr pcs) cuts listing)))))

; ---- Callees

(defun m5-callees (inst classes all)
  ; A virtual call may run the method of any subclass.
  (cond ((not (eq (op-code (jvm-decode inst)) :invoke)) nil)
        ((or (endp classes) (member-eq (op-code inst) '(invokestatic invokespecial)))
         (list (lookup-method (arg2 inst) (arg1 inst) all)))
        ((jvm-subtypep (class-decl-name (car classes)) (arg1 inst) all)
         (add-to-set-equal (cdr (jvm-select (arg1 inst) (arg2 inst) (class-decl-name (car classes)) all))
                           (m5-callees inst (cdr classes) all)))
        (t (m5-callees inst (cdr classes) all))))

(defun m5-all-callees (code classes)
  (and (consp code)
       (union-equal (m5-callees (jvm-bare (car code)) classes classes) (m5-all-callees (cdr code) classes))))

(defun m5-unbounded-callee (methods callers classes)
  ; Calls are stepped through, which ends only if they neither loop nor recur.
  (and (consp methods)
       (let* ((method (car methods))
              (listing (m5-listing (m5-code method))))
         (or (and (or (member-equal method callers)
                      (m5-uncut-loop (m5-reach '(0) nil listing nil) nil listing))
                  (method-name method))
             (m5-unbounded-callee (m5-all-callees (m5-code method) classes) (cons method callers) classes)
             (m5-unbounded-callee (cdr methods) callers classes)))))

(defun jvm-fits-m5 (methods seen classes)
  ; Whether these methods and their callees have only instructions that M5 has too.
  (cond ((endp methods) t)
        ((member-equal (car methods) seen) (jvm-fits-m5 (cdr methods) seen classes))
        (t (and (not (m5-usesp '(bytes after-init native unsupported athrow checkcast invokeinterface)
                               (method-program (car methods))))
                (jvm-fits-m5 (append (m5-all-callees (method-program (car methods)) classes) (cdr methods))
                             (cons (car methods) seen) classes)))))

; ---- Java's names

(defun jvm-line-starts (line lines)
  (cond ((endp lines) nil)
        ((equal (cadar lines) line) (cons (caar lines) (jvm-line-starts line (cdr lines))))
        (t (jvm-line-starts line (cdr lines)))))

(defun jvm-line-at (pc lines)
  (and (consp lines) (<= (caar lines) pc) (or (jvm-line-at pc (cdr lines)) (cadar lines))))

(defun jvm-loops-on (line loops lines)
  (cond ((endp loops) nil)
        ((equal (jvm-line-at (car loops) lines) line) (cons (car loops) (jvm-loops-on line (cdr loops) lines)))
        (t (jvm-loops-on line (cdr loops) lines))))

(defun m5-pc (ctx place code world)
  ; The pc that a user means by a pc, (:loop n) or (:line n).
  (let* ((name (jvm-fact :method code))
         (loops (jvm-fact :loops code))
         (entry (bound? (list (jvm-fact :class code) name) (table-alist 'jvm-lines world)))
         (lines (cdr entry)))
    (cond ((natp place) place)
          ((not (and (true-listp place) (equal (len place) 2) (member-eq (car place) '(:loop :line))
                     (posp (cadr place))))
           (er hard ctx "A place is a pc, (:loop n) or (:line n), and ~x0 is none." place))
          ((not name) (er hard ctx "Only translated Java has the place ~x0.  Give a pc." place))
          ((eq (car place) :loop)
           (or (nth (- (cadr place) 1) loops)
               (er hard ctx "There is no ~x0: the method has ~n1 loop~#2~[~/s~]."
                   place (len loops) (if (equal (len loops) 1) 0 1))))
          ((not entry)
           (er hard ctx "~x0 needs line numbers.  For X.java, include the book X-lines in place of X-class." place))
          ((cdr (jvm-loops-on (cadr place) loops lines))
           (er hard ctx "Several loops start on ~x0.  Name each with (:loop n)." place))
          ((car (append (jvm-loops-on (cadr place) loops lines) (jvm-line-starts (cadr place) lines))))
          (t (er hard ctx "The method has no code on ~x0.  It has some on the lines ~&1." place
                 (acl2::merge-sort-lexorder (remove-duplicates-equal (acl2::strip-cadrs lines))))))))

(defun jvm-name-slots (pc variables taken package names)
  ; Puts each variable that is in scope at the pc into NAMES, by slot.  A variable is (name slot from to).
  (cond ((endp variables) names)
        ((not (and (<= (nth 2 (car variables)) pc) (< pc (nth 3 (car variables)))))
         (jvm-name-slots pc (cdr variables) taken package names))
        (t (let* ((text (string-upcase (caar variables)))
                  (plain (intern$ text package))
                  (name (if (and (acl2::legal-variablep plain) (not (member-eq plain (append taken names))))
                            plain
                          (intern$ (concatenate 'string "JAVA-" text) package))))
             (jvm-name-slots pc (cdr variables) taken package
                             (if (member-eq name names) names (update-nth (cadar variables) name names)))))))

(defun jvm-names-at (pc code package)
  ; What a user would otherwise write as :locals.
  (jvm-name-slots pc (jvm-fact :locals code) '(th s heap) package nil))

(defun jvm-assignedp (slot listing)
  (and (consp listing)
       (let ((action (jvm-decode (cadar listing))))
         (or (case (op-code action)
               (:store (equal (arg2 action) slot))
               (:increment (equal (arg1 action) slot))
               (otherwise nil))
             (jvm-assignedp slot (cdr listing))))))

(defun jvm-keeps-this (method)
  ; Whether local 0 always holds the receiver, which is never null.
  (and (m5-javap method) (m5-instancep method) (not (jvm-assignedp 0 (m5-listing (m5-code method))))))
