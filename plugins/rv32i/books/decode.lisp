; Instructions and their encodings. An instruction is a list (op rd rs1 rs2 imm), in which op is a keyword
; and the fields that its format lacks are 0.

(in-package "RV32")

;; Fields

(defund field (word low width)
  (declare (xargs :guard (and (integerp word) (natp low) (natp width))))
  (logand (ash word (- low)) (1- (ash 1 width))))

; The low WIDTH bits of X, read as two's complement.
(defund sign-extend (width x)
  (declare (xargs :guard (and (posp width) (integerp x))))
  (- (field x 0 (1- width)) (ash (field x (1- width) 1) (1- width))))

(defthm integerp-of-sign-extend
  (integerp (sign-extend width x))
  :rule-classes :type-prescription
  :hints (("Goal" :in-theory (enable sign-extend))))

(local (in-theory (disable ash)))

(defmacro def-bits (name formals body)
  `(defund ,name ,formals
     (declare (type integer ,@formals))
     ,body))

(def-bits opcode-of (w) (field w 0 7))
(def-bits rd-of (w) (field w 7 5))
(def-bits funct3-of (w) (field w 12 3))
(def-bits rs1-of (w) (field w 15 5))
(def-bits rs2-of (w) (field w 20 5))
(def-bits funct7-of (w) (field w 25 7))

(def-bits imm-i (w) (sign-extend 12 (field w 20 12)))

(def-bits imm-s (w) (sign-extend 12 (logior (ash (field w 25 7) 5) (field w 7 5))))

(def-bits imm-b (w)
  (sign-extend 13 (logior (ash (field w 31 1) 12) (ash (field w 7 1) 11)
                          (ash (field w 25 6) 5) (ash (field w 8 4) 1))))

(def-bits imm-u (w) (field w 12 20))

(def-bits imm-j (w)
  (sign-extend 21 (logior (ash (field w 31 1) 20) (ash (field w 12 8) 12)
                          (ash (field w 20 1) 11) (ash (field w 21 10) 1))))

;; The six formats

; (pack (width value) ...) joins the low bits of each value, most significant first, as the manual draws them.
(defmacro pack (&rest parts)
  (let ((last-part (car (last parts))))
    (if (endp (cdr parts))
        `(field ,(cadr last-part) 0 ,(car last-part))
      `(logior (ash (pack ,@(butlast parts 1)) ,(car last-part)) (pack ,last-part)))))

(def-bits encode-r (opcode funct3 funct7 rd rs1 rs2)
  (pack (7 funct7) (5 rs2) (5 rs1) (3 funct3) (5 rd) (7 opcode)))

(def-bits encode-i (opcode funct3 rd rs1 imm)
  (pack (12 imm) (5 rs1) (3 funct3) (5 rd) (7 opcode)))

(def-bits encode-s (opcode funct3 rs1 rs2 imm)
  (pack (7 (ash imm -5)) (5 rs2) (5 rs1) (3 funct3) (5 imm) (7 opcode)))

(def-bits encode-b (opcode funct3 rs1 rs2 imm)
  (pack (1 (ash imm -12)) (6 (ash imm -5)) (5 rs2) (5 rs1) (3 funct3)
        (4 (ash imm -1)) (1 (ash imm -11)) (7 opcode)))

(def-bits encode-u (opcode rd imm)
  (pack (20 imm) (5 rd) (7 opcode)))

(def-bits encode-j (opcode rd imm)
  (pack (1 (ash imm -20)) (10 (ash imm -1)) (1 (ash imm -11)) (8 (ash imm -12)) (5 rd) (7 opcode)))

;; The instruction set

; Rows are (op format opcode funct3 funct7). A :shift is laid out like :r, with the amount in place of rs2.
; For :system, the last column is the immediate.
(defconst *instructions*
  '((:addi :i #x13 0 0) (:slti :i #x13 2 0) (:sltiu :i #x13 3 0)
    (:xori :i #x13 4 0) (:ori :i #x13 6 0) (:andi :i #x13 7 0)
    (:slli :shift #x13 1 0) (:srli :shift #x13 5 0) (:srai :shift #x13 5 #x20)
    (:add :r #x33 0 0) (:sub :r #x33 0 #x20) (:sll :r #x33 1 0) (:slt :r #x33 2 0) (:sltu :r #x33 3 0)
    (:xor :r #x33 4 0) (:srl :r #x33 5 0) (:sra :r #x33 5 #x20) (:or :r #x33 6 0) (:and :r #x33 7 0)
    (:lb :i #x03 0 0) (:lh :i #x03 1 0) (:lw :i #x03 2 0) (:lbu :i #x03 4 0) (:lhu :i #x03 5 0)
    (:sb :s #x23 0 0) (:sh :s #x23 1 0) (:sw :s #x23 2 0)
    (:beq :b #x63 0 0) (:bne :b #x63 1 0) (:blt :b #x63 4 0)
    (:bge :b #x63 5 0) (:bltu :b #x63 6 0) (:bgeu :b #x63 7 0)
    (:jalr :i #x67 0 0) (:jal :j #x6f 0 0) (:lui :u #x37 0 0) (:auipc :u #x17 0 0)
    (:mul :r #x33 0 1) (:mulh :r #x33 1 1) (:mulhsu :r #x33 2 1) (:mulhu :r #x33 3 1)
    (:div :r #x33 4 1) (:divu :r #x33 5 1) (:rem :r #x33 6 1) (:remu :r #x33 7 1)
    (:fence :i #x0f 0 0) (:fence.i :i #x0f 1 0) (:ecall :system #x73 0 0) (:ebreak :system #x73 0 1)))

(defun op-format (op)
  (declare (xargs :guard t))
  (cadr (assoc-equal op *instructions*)))

; Binds op, rd, rs1, rs2 and imm.
(defmacro with-instruction (instruction body)
  `(let ((op (nth 0 ,instruction))
         (rd (ifix (nth 1 ,instruction)))
         (rs1 (ifix (nth 2 ,instruction)))
         (rs2 (ifix (nth 3 ,instruction)))
         (imm (ifix (nth 4 ,instruction))))
     (declare (ignorable op rd rs1 rs2 imm))
     ,body))

; Whether these are the fields of an instruction in FORMAT.
(defun operandsp (format rd rs1 rs2 imm)
  (declare (xargs :guard t))
  (and (if (member-equal format '(:r :i :shift :u :j)) (unsigned-byte-p 5 rd) (equal rd 0))
       (if (member-equal format '(:r :i :shift :s :b)) (unsigned-byte-p 5 rs1) (equal rs1 0))
       (if (member-equal format '(:r :s :b)) (unsigned-byte-p 5 rs2) (equal rs2 0))
       (case format
         ((:r :system) (equal imm 0))
         ((:i :s) (signed-byte-p 12 imm))
         (:shift (unsigned-byte-p 5 imm))
         (:b (and (signed-byte-p 13 imm) (not (logbitp 0 imm))))
         (:u (unsigned-byte-p 20 imm))
         (:j (and (signed-byte-p 21 imm) (not (logbitp 0 imm))))
         (otherwise nil))))

(defund encode (op rd rs1 rs2 imm)
  (declare (type integer rd rs1 rs2 imm)
           (xargs :guard-hints (("Goal" :in-theory (disable assoc-equal nth ifix)))))
  (let* ((row (true-list-fix (assoc-equal op *instructions*)))
         (opcode (ifix (nth 2 row)))
         (funct3 (ifix (nth 3 row)))
         (funct7 (ifix (nth 4 row))))
    (case (nth 1 row)
      (:r (encode-r opcode funct3 funct7 rd rs1 rs2))
      (:shift (encode-r opcode funct3 funct7 rd rs1 imm))
      (:i (encode-i opcode funct3 rd rs1 imm))
      (:s (encode-s opcode funct3 rs1 rs2 imm))
      (:b (encode-b opcode funct3 rs1 rs2 imm))
      (:u (encode-u opcode rd imm))
      (:j (encode-j opcode rd imm))
      (:system (encode-i opcode funct3 0 0 funct7))
      (otherwise 0))))

; Whether a word with these fields belongs to ROW.
(defund in-row (opcode funct3 funct7 imm row)
  (declare (xargs :guard (true-listp row)))
  (and (equal opcode (nth 2 row))
       (case (nth 1 row)
         ((:u :j) t)
         ((:r :shift) (and (equal funct3 (nth 3 row)) (equal funct7 (nth 4 row))))
         (:system (and (equal funct3 (nth 3 row)) (equal imm (nth 4 row))))
         (otherwise (equal funct3 (nth 3 row))))))

(defun find-row (opcode funct3 funct7 imm rows)
  (declare (xargs :guard (true-list-listp rows)))
  (cond ((endp rows) nil)
        ((in-row opcode funct3 funct7 imm (car rows)) (car rows))
        (t (find-row opcode funct3 funct7 imm (cdr rows)))))

(local
 (defthm true-listp-of-find-row
   (implies (true-list-listp rows) (true-listp (find-row opcode funct3 funct7 imm rows)))
   :hints (("Goal" :in-theory (disable nth)))))

; The instruction that W encodes, or nil if it is outside RV32IM.
(defund decode (w)
  (declare (type integer w)
           (xargs :guard-hints (("Goal" :in-theory (disable find-row nth)))))
  (let* ((row (find-row (opcode-of w) (funct3-of w) (funct7-of w) (imm-i w) *instructions*))
         (op (nth 0 row)))
    (case (nth 1 row)
      (:r (list op (rd-of w) (rs1-of w) (rs2-of w) 0))
      (:shift (list op (rd-of w) (rs1-of w) 0 (rs2-of w)))
      (:i (list op (rd-of w) (rs1-of w) 0 (imm-i w)))
      (:s (list op 0 (rs1-of w) (rs2-of w) (imm-s w)))
      (:b (list op 0 (rs1-of w) (rs2-of w) (imm-b w)))
      (:u (list op (rd-of w) 0 0 (imm-u w)))
      (:j (list op (rd-of w) 0 0 (imm-j w)))
      (:system (and (equal (rd-of w) 0) (equal (rs1-of w) 0) (list op 0 0 0 0)))
      (otherwise nil))))
