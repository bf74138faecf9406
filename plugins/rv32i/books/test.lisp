; def-rv32-test: a theorem about one concrete run.

(in-package "RV32")

(include-book "terms")

; A routine under test returns to an EBREAK placed here.
(defconst *return-address* #xfffffff0)

(defconst *initial-sp* #x7ffffff0)

; Sets each (number . value).
(defun set-regs (values s)
  (declare (xargs :guard (alistp values)))
  (if (endp values) s (set-regs (cdr values) (set-reg (caar values) (cdar values) s))))

(defun test-state (start segments registers)
  (declare (xargs :guard (and (alistp segments) (alistp registers))))
  (set-regs registers (boot start segments)))

; How a run ended: :return, a halt status, or nil if it has not.
(defun ending (s)
  (declare (xargs :guard t))
  (if (and (eq (halt s) :ebreak) (eql (pc s) *return-address*)) :return (halt s)))

(program)

(defun register-terms (bindings who)
  (cond ((endp bindings) nil)
        ((acl2::doublet-listp (list (car bindings)))
         (cons `(cons ,(register-number (caar bindings) who) (the integer ,(cadar bindings)))
               (register-terms (cdr bindings) who)))
        (t (refuse "~x0 in :registers should be (register value)." (car bindings)))))

(defun memory-terms (entries who)
  (cond ((endp entries) nil)
        ((acl2::doublet-listp (list (car entries)))
         (cons `(cons (the integer ,(caar entries)) (checked-bytes ,(cadar entries)))
               (memory-terms (cdr entries) who)))
        (t (refuse "~x0 in :memory should be (address bytes)." (car entries)))))

(logic)

(defun bytesp (x)
  (declare (xargs :guard t))
  (if (atom x) (null x) (and (unsigned-byte-p 8 (car x)) (bytesp (cdr x)))))

(defun checked-bytes (x)
  (declare (xargs :guard t))
  (if (bytesp x) x (er hard? 'def-rv32-test "~x0 in :memory is not a list of bytes." x)))

(program)

(defun nonzero-registers (names s)
  (and names
       (let ((value (reg (cdar names) s))
             (more (nonzero-registers (cdr names) s)))
         (if (eql value 0) more (cons (list (caar names) value) more)))))

(defun check-run (name s ends holds fuel program)
  (let ((who (cons 'def-rv32-test name))
        (where (describe-address (pc s) program))
        (registers (nonzero-registers (take 32 *registers*) s)))
    (cond ((not (ending s))
           (refuse "The machine is still running after ~x0 steps, at ~s1. Raise :fuel if it should be."
                   fuel where))
          ((not (eq (ending s) ends))
           (refuse "The run ended with ~x0 at ~s1, not with ~x2." (ending s) where ends))
          ((not holds)
           (refuse "The run ended, but :ensures is false. The registers that are not 0: ~y0" registers))
          (t nil))))

; Whether CODE reads gp, or READS is true, and it never writes gp.
(defun uses-gp-only (code reads)
  (if (endp code)
      reads
    (with-instruction (decode (cdar code))
      (and (not (eql rd 3)) (uses-gp-only (cdr code) (or reads (eql rs1 3)))))))

; The linker makes code reach small globals through gp, which start-up code sets. A routine runs without that.
(defun global-pointer-terms (routine program world who)
  (let ((pointer (and routine (cdr (assoc-name '__global_pointer$ (program-part :symbols program))))))
    (and pointer
         (let ((m (program-memory program world)))
           (uses-gp-only (routine-code (routines-from (address-of routine program who)
                                                      nil m (program-part :code program))
                                       m)
                         nil))
         `((cons 3 ,pointer)))))

(defun test-event (name program routine registers memory fuel ends ensures world)
  (let* ((who (cons 'def-rv32-test name))
         (program (find-program program world who))
         (returns (or routine (eq (checked-ending ends who) :return)))
         (start `(test-state
                  ,(start-address routine program who)
                  (append ,(program-part :segments program)
                          (list ,@(and returns '((cons *return-address* '(#x73 #x00 #x10 #x00))))
                                ,@(memory-terms memory who)))
                  (list (cons 2 *initial-sp*)
                        ,@(and returns '((cons 1 *return-address*)))
                        ,@(global-pointer-terms routine program world who)
                        ,@(register-terms registers who))))
         (run `((s-in ,start) (s (rv-run ,fuel s-in))))
         (holds (term-in 's ensures nil)))
    ; The first run is only there to say what went wrong.
    `(make-event
      (let* ,run
        (prog2$ (check-run ',name s ,(checked-ending ends who) ,holds ,fuel ',program)
                '(defthm ,name
                   (let* ,run (and (equal (ending s) ,ends) ,holds))
                   :rule-classes nil
                   :hints (("Goal" :in-theory (acl2::executable-counterpart-theory :here)))))))))

(defmacro def-rv32-test (name &key program routine registers memory (fuel '100000) ends (ensures 't))
  (declare (xargs :guard (and (symbolp name) (true-listp registers) (true-listp memory))))
  `(make-event (test-event ',name ',program ',routine ',registers ',memory ',fuel ',ends ',ensures
                           (w state))))
