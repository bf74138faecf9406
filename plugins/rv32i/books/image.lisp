; def-rv32-image names the parts of a program. Generated books and def-rv32-program both come down to it.

(in-package "RV32")

(include-book "flow")

(program)

; Errors for the user of a macro. WHO, the event, must be in scope.
(defmacro refuse (text &rest arguments)
  `(er hard? who ,text ,@arguments))

(defun join-names (parts)
  (if (endp parts) "" (string-append (string (car parts)) (join-names (cdr parts)))))

; A symbol in PACKAGE, named by strings and the names of symbols.
(defmacro name-in (package &rest parts)
  `(intern$ (join-names (list ,@parts)) ,package))

(defun hex (n)
  (coerce (list* #\0 #\x (explode-nonnegative-integer n 16 nil)) 'string))

; Labels, registers and mnemonics mean the same in every package.
(defun assoc-name (symbol alist)
  (cond ((or (endp alist) (not (symbolp symbol))) nil)
        ((equal (symbol-name symbol) (symbol-name (caar alist))) (car alist))
        (t (assoc-name symbol (cdr alist)))))

(defconst *registers*
  (append (pairlis$ '(zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5
                           a6 a7 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6)
                    (acl2::fromto 0 31))
          (pairlis$ '(x0 x1 x2 x3 x4 x5 x6 x7 x8 x9 x10 x11 x12 x13 x14 x15
                         x16 x17 x18 x19 x20 x21 x22 x23 x24 x25 x26 x27 x28 x29 x30 x31)
                    (acl2::fromto 0 31))
          '((fp . 8))))

(defun register-number (name who)
  (or (cdr (assoc-name name *registers*))
      (refuse "~x0 is not a register." name)))

;; The programs defined so far, by name

(defun find-program (name world who)
  (or (cdr (assoc-name name (table-alist 'programs world)))
      (refuse "There is no program ~x0. Include its image book, or define it with def-rv32-program." name)))

(defun program-part (key program)
  (cadr (assoc-keyword key program)))

; The number that CHARACTERS spell in BASE, or nil.
(defun value-of-digit-characters (characters base value)
  (cond ((endp characters) value)
        ((and (standard-char-p (car characters)) (digit-char-p (car characters) base))
         (value-of-digit-characters (cdr characters) base
                                    (+ (* base (or value 0)) (digit-char-p (car characters) base))))
        (t nil)))

; The address of a symbol such as COPY+12 or COPY+0XC, or nil.
(defun offset-address (place symbols)
  (let* ((name (symbol-name place))
         (plus (search "+" name :from-end t))
         (label (and plus (assoc-name (intern (subseq name 0 plus) "KEYWORD") symbols)))
         (digits (and label (coerce (subseq name (1+ plus) nil) 'list)))
         (offset (if (and (eql (car digits) #\0) (eql (cadr digits) #\X))
                     (value-of-digit-characters (cddr digits) 16 nil)
                   (value-of-digit-characters digits 10 nil))))
    (and offset (+ (cdr label) offset))))

; A place is an address, a label, or a label with an offset.
(defun address-of (place program who)
  (or (and (u32p place) place)
      (cdr (assoc-name place (program-part :symbols program)))
      (and (symbolp place) (offset-address place (program-part :symbols program)))
      (refuse "The program has no label ~x0." place)))

(defun describe-address (address program)
  (let ((label (car (rassoc address (program-part :symbols program)))))
    (if label (join-names (list (hex address) " (" label ")")) (hex address))))

;; Events

(defun symbol-constants (name symbols package)
  (and symbols
       (cons `(defconst ,(name-in package "*" name "." (caar symbols) "*") ,(cdar symbols))
             (symbol-constants name (cdr symbols) package))))

;; GCL's stack overflows when a certificate holds a list of several thousand items, so long ones are split.

(defun chunks (list)
  (if (nthcdr 1024 list) (cons (take 1024 list) (chunks (nthcdr 1024 list))) (list list)))

; For each of LISTS, the form (,@before 'list ,@after).
(defun quote-each (before lists after)
  (and lists (cons `(,@before ',(car lists) ,@after) (quote-each before (cdr lists) after))))

(defun long-list (list)
  `(append ,@(quote-each '(identity) (chunks list) nil)))

(defun long-progn (events)
  `(progn ,@(acl2::pairlis-x1 'progn (chunks events))))

(defun routine-predicates (name routines program m package who)
  (and routines
       (let ((code (routine-code (routines-from (address-of (car routines) program who)
                                                nil m (program-part :code program))
                                 m)))
         (cons `(defun ,(name-in package name "." (car routines) "-LOADED") (m)
                  (declare (xargs :guard t :mode :logic))
                  (and ,@(quote-each '(code-at) (chunks code) '(m))))
               (routine-predicates name (cdr routines) program m package who)))))

(defun image-events (name entry symbols routines code segments package)
  (let* ((who (cons 'def-rv32-image name))
         (entry-name (name-in package "*" name "-ENTRY*"))
         (segments-name (name-in package "*" name "-SEGMENTS*"))
         (program (list :symbols symbols :code code)))
    `(progn (defconst ,entry-name ,entry)
            (defconst ,segments-name ,(long-list segments))
            ,(long-progn (symbol-constants name symbols package))
            ,(long-progn (routine-predicates name routines program (load-segments segments nil) package who))
            (table programs ',name
                   (list :entry ,entry :symbols ,(long-list symbols)
                         :code ',code :segments ',segments-name)))))

(defun program-memory (program world)
  (load-segments (cadr (getpropc (program-part :segments program) 'acl2::const nil world)) nil))

(defmacro def-rv32-image (name &key entry symbols routines code segments)
  `(make-event (image-events ',name ',entry ',symbols ',routines ',code ',segments (current-package state))))
