; def-rv32-program: an assembler for programs written inside a book.

(in-package "RV32")

(include-book "image")

(program)

; Each row is a pseudo-instruction, then the instruction that it stands for.
(defconst *aliases*
  '(((nop) (addi zero zero 0))
    ((mv d a) (addi d a 0))
    ((not d a) (xori d a -1))
    ((neg d a) (sub d zero a))
    ((seqz d a) (sltiu d a 1))
    ((snez d a) (sltu d zero a))
    ((beqz a to) (beq a zero to))
    ((bnez a to) (bne a zero to))
    ((bltz a to) (blt a zero to))
    ((bgez a to) (bge a zero to))
    ((bgtz a to) (blt zero a to))
    ((blez a to) (bge zero a to))
    ((bgt a b to) (blt b a to))
    ((ble a b to) (bge b a to))
    ((bgtu a b to) (bltu b a to))
    ((bleu a b to) (bgeu b a to))
    ((j to) (jal zero to))
    ((call to) (jal ra to))
    ((jr a) (jalr zero 0 (a)))
    ((ret) (jalr zero 0 (ra)))))

(defun fill-in (template bindings)
  (cond ((consp template) (cons (fill-in (car template) bindings) (fill-in (cdr template) bindings)))
        ((assoc template bindings) (cdr (assoc template bindings)))
        (t template)))

(defun operands-of (form count who)
  (if (and (true-listp form) (eql (len (cdr form)) count))
      (cdr form)
    (refuse "~x0 should have ~x1 operand~#2~[s~/~/s~]." form count (min count 2))))

(defun without-alias (form aliases who)
  (cond ((endp aliases) form)
        ((assoc-name (car form) (list (caar aliases)))
         (let ((formals (cdaar aliases)))
           (fill-in (cadar aliases) (pairlis$ formals (operands-of form (len formals) who)))))
        (t (without-alias form (cdr aliases) who))))

(defun word-operand (x form who)
  (if (and (integerp x) (<= #x-80000000 x) (<= x #xffffffff))
      (u32 x)
    (refuse "~x0 in ~x1 is not a 32-bit integer." x form)))

; The offset from ADDRESS to a label. A number is such an offset already. While the code is being laid
; out, SYMBOLS is :unknown.
(defun offset-to (target address symbols who)
  (cond ((integerp target) target)
        ((eq symbols :unknown) 0)
        (t (- (address-of target (list :symbols symbols) who) address))))

(defun checked-word (op rd rs1 rs2 imm form who)
  (if (operandsp (op-format op) rd rs1 rs2 imm)
      (encode op rd rs1 rs2 imm)
    (refuse "The immediate or offset of ~x0, which is ~x1, cannot be encoded." form imm)))

; Two words that put VALUE in RD. OP is :lui, or :auipc for a value relative to the first word.
(defun upper-and-lower (op rd value)
  (list (encode op rd 0 0 (field (+ value #x800) 12 20))
        (encode :addi rd rd 0 (sign-extend 12 value))))

(defun load-immediate (rd value)
  (cond ((signed-byte-p 12 (s32 value)) (list (encode :addi rd 0 0 (s32 value))))
        ((eql (field value 0 12) 0) (list (encode :lui rd 0 0 (field value 12 20))))
        (t (upper-and-lower :lui rd value))))

(defmacro with-operands (names body)
  `(let* ((operands (operands-of form ,(len names) who))
          ,@(pairlis$ names (take (len names) '(((first operands)) ((second operands)) ((third operands))))))
     (declare (ignorable operands))
     ,body))

(defmacro r (name) `(register-number ,name who))

; The base of offset(base), which reads as two items.
(defun base-register (base form who)
  (if (and (consp base) (null (cdr base)))
      (r (car base))
    (refuse "Write the address in ~x0 as offset(register)." form)))

(defun real-word (op form address symbols who)
  (case (if (member-eq op '(:lb :lh :lw :lbu :lhu :jalr :fence :fence.i)) op (op-format op))
    (:r (with-operands (d a b) (encode op (r d) (r a) (r b) 0)))
    ((:i :shift) (with-operands (d a imm) (checked-word op (r d) (r a) 0 imm form who)))
    (:s (with-operands (b imm a) (checked-word op 0 (base-register a form who) (r b) imm form who)))
    (:b (with-operands (a b to) (checked-word op 0 (r a) (r b) (offset-to to address symbols who) form who)))
    (:u (with-operands (d imm) (checked-word op (r d) 0 0 imm form who)))
    (:j (with-operands (d to) (checked-word op (r d) 0 0 (offset-to to address symbols who) form who)))
    (:system (with-operands () (encode op 0 0 0 0)))
    (:fence (with-operands () (encode op 0 0 0 #xff)))
    (:fence.i (with-operands () (encode op 0 0 0 0)))
    ((nil) (refuse "~x0 is not an RV32IM instruction." form))
    (otherwise (with-operands (d imm a) (checked-word op (r d) (base-register a form who) 0 imm form who)))))

(defun words-of (form address symbols who)
  (let* ((form (if (and (consp form) (symbolp (car form)))
                   (without-alias form *aliases* who)
                 (refuse "~x0 is neither a label nor an instruction." form)))
         (op (intern (symbol-name (car form)) "KEYWORD")))
    (case op
      (:word (with-operands (x) (list (word-operand x form who))))
      (:li (with-operands (d x) (load-immediate (r d) (word-operand x form who))))
      (:la (with-operands (d to) (upper-and-lower :auipc (r d) (offset-to to address symbols who))))
      (otherwise (list (real-word op form address symbols who))))))

(defun lay-out (items address symbols who)
  (cond ((endp items) (reverse symbols))
        ((not (symbolp (car items)))
         (let ((words (words-of (car items) address :unknown who)))
           (lay-out (cdr items) (+ address (* 4 (len words))) symbols who)))
        ((assoc-name (car items) symbols) (refuse "The label ~x0 is defined twice." (car items)))
        (t (lay-out (cdr items) address (acons (car items) address symbols) who))))

(defun bytes-of (words)
  (and words
       (list* (field (car words) 0 8) (field (car words) 8 8)
              (field (car words) 16 8) (field (car words) 24 8)
              (bytes-of (cdr words)))))

(defun assemble (items address symbols who)
  (cond ((endp items) nil)
        ((symbolp (car items)) (assemble (cdr items) address symbols who))
        (t (let ((bytes (bytes-of (words-of (car items) address symbols who))))
             (append bytes (assemble (cdr items) (+ address (len bytes)) symbols who))))))

(defun segments-from (address parts)
  (and parts (acons address (car parts) (segments-from (+ address (len (car parts))) (cdr parts)))))

(defun program-event (name items origin entry routines)
  (let* ((who (cons 'def-rv32-program name))
         (origin (if (and (u32p origin) (aligned origin))
                     origin
                   (refuse "The origin must be an address divisible by 4, not ~x0." origin)))
         (symbols (lay-out items origin nil who))
         (bytes (assemble items origin symbols who))
         (end (+ origin (len bytes))))
    (if (< #x100000000 end)
        (refuse "The program does not fit below address 2^32.")
      `(def-rv32-image ,name
         :entry ,(address-of (or entry origin) (list :symbols symbols) who)
         :symbols ,symbols
         :routines ,routines
         :code ((,origin . ,end))
         :segments ,(segments-from origin (chunks bytes))))))

(defmacro def-rv32-program (name items &key (origin '#x10000) entry routines)
  (declare (xargs :guard (and (symbolp name) (true-listp items) (symbol-listp routines))))
  `(make-event (program-event ',name ',items ',origin ',entry ',routines)))
