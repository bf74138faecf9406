; What RV32IM instructions do, after the RISC-V unprivileged ISA manual.

(in-package "RV32")

(include-book "state")
(include-book "decode")

(local (in-theory (disable mod floor truncate rem ash logand logior logxor nth ifix)))

; A word read as two's complement.
(defund s32 (x)
  (declare (xargs :guard t))
  (let ((x (u32 x)))
    (if (< x #x80000000) x (- x #x100000000))))

(defthm integerp-of-s32
  (integerp (s32 x))
  :rule-classes :type-prescription
  :hints (("Goal" :in-theory (enable s32))))

(defund aligned (address)
  (declare (type integer address))
  (equal (mod address 4) 0))

; JALR drops bit 0 of its target.
(defund clear-bit-0 (x)
  (declare (type integer x))
  (* 2 (floor x 2)))

(defund shift-amount (x)
  (declare (type integer x))
  (logand x 31))

; The result of a computation, before it wraps. B is a register's value or a sign-extended immediate.
(defun compute (op a b)
  (declare (type integer a b))
  (case op
    ((:add :addi) (+ a b))
    (:sub (- a b))
    ((:slt :slti) (if (< (s32 a) (s32 b)) 1 0))
    ((:sltu :sltiu) (if (< a (u32 b)) 1 0))
    ((:xor :xori) (logxor a (u32 b)))
    ((:or :ori) (logior a (u32 b)))
    ((:and :andi) (logand a (u32 b)))
    ((:sll :slli) (ash a (shift-amount b)))
    ((:srl :srli) (ash a (- (shift-amount b))))
    (otherwise (ash (s32 a) (- (shift-amount b))))))

; The result of an instruction of the M extension, before it wraps. Division never traps. A zero divisor gives
; all ones, with the dividend as remainder. The one quotient that overflows, 2^31, wraps to -2^31.
(defun multiply-or-divide (op a b)
  (declare (type integer a b))
  (case op
    (:mul (* a b))
    (:mulh (floor (* (s32 a) (s32 b)) #x100000000))
    (:mulhsu (floor (* (s32 a) b) #x100000000))
    (:mulhu (floor (* a b) #x100000000))
    (:div (if (equal (s32 b) 0) -1 (truncate (s32 a) (s32 b))))
    (:divu (if (equal b 0) -1 (floor a b)))
    (:rem (if (equal (s32 b) 0) a (rem (s32 a) (s32 b))))
    (otherwise (if (equal b 0) a (mod a b)))))

(defun taken (op a b)
  (declare (type integer a b))
  (case op
    (:beq (equal a b))
    (:bne (not (equal a b)))
    (:blt (< (s32 a) (s32 b)))
    (:bge (>= (s32 a) (s32 b)))
    (:bltu (< a b))
    (otherwise (>= a b))))

(defun load-value (op address m)
  (declare (type integer address))
  (case op
    (:lb (sign-extend 8 (rd-mem 1 address m)))
    (:lh (sign-extend 16 (rd-mem 2 address m)))
    (:lbu (rd-mem 1 address m))
    (:lhu (rd-mem 2 address m))
    (otherwise (rd-mem 4 address m))))

(defun store-size (op)
  (declare (xargs :guard t))
  (case op (:sb 1) (:sh 2) (otherwise 4)))

; Goes to TARGET and puts LINK in RD. A misaligned target halts the machine at the jump, with RD unchanged.
(defun jump (target rd link s)
  (declare (type integer target))
  (if (aligned target)
      (set-pc target (set-reg rd link s))
    (set-halt :misaligned s)))

; Executes the instruction at address PC, which is nil for an illegal word. One that halts changes only
; the status, so the pc still points at it.
(defund exec (instruction pc s)
  (declare (xargs :guard (and (true-listp instruction) (integerp pc))))
  (with-instruction instruction
    (let ((a (reg rs1 s))
          (b (reg rs2 s))
          (next (+ 4 pc)))
      (case op
        ((:addi :slti :sltiu :xori :ori :andi :slli :srli :srai)
         (set-pc next (set-reg rd (compute op a imm) s)))
        ((:add :sub :sll :slt :sltu :xor :srl :sra :or :and)
         (set-pc next (set-reg rd (compute op a b) s)))
        ((:mul :mulh :mulhsu :mulhu :div :divu :rem :remu)
         (set-pc next (set-reg rd (multiply-or-divide op a b) s)))
        ((:lb :lh :lw :lbu :lhu)
         (set-pc next (set-reg rd (load-value op (u32 (+ a imm)) (mem s)) s)))
        ((:sb :sh :sw)
         (set-pc next (set-mem (wr-mem (store-size op) (u32 (+ a imm)) b (mem s)) s)))
        ((:beq :bne :blt :bge :bltu :bgeu)
         (if (taken op a b) (jump (u32 (+ pc imm)) 0 0 s) (set-pc next s)))
        (:jal (jump (u32 (+ pc imm)) rd next s))
        (:jalr (jump (clear-bit-0 (u32 (+ a imm))) rd next s))
        (:lui (set-pc next (set-reg rd (* 4096 imm) s)))
        (:auipc (set-pc next (set-reg rd (+ pc (* 4096 imm)) s)))
        ; There is one processor and no instruction cache, so a fence has nothing to wait for.
        ((:fence :fence.i) (set-pc next s))
        ((:ecall :ebreak) (set-halt op s))
        (otherwise (set-halt :illegal s))))))

(defund rv-step (s)
  (declare (xargs :guard t))
  (cond ((halt s) s)
        ((aligned (pc s)) (exec (decode (rd-mem 4 (pc s) (mem s))) (pc s) s))
        (t (set-halt :misaligned s))))

; Takes FUEL steps, or fewer if the machine halts.
(defund rv-run (fuel s)
  (declare (xargs :guard (natp fuel)))
  (if (or (zp fuel) (halt s))
      s
    (rv-run (1- fuel) (rv-step s))))

(defthm statep-of-rv-step
  (implies (statep s) (statep (rv-step s)))
  :hints (("Goal" :in-theory (e/d (rv-step exec) (compute multiply-or-divide taken load-value store-size)))))

(defthm statep-of-rv-run
  (implies (statep s) (statep (rv-run fuel s)))
  :hints (("Goal" :in-theory (enable rv-run))))

;; Loading

(defun wr-bytes (address bytes m)
  (declare (type integer address))
  (if (atom bytes)
      m
    (wr-bytes (1+ address) (cdr bytes) (wr-mem 1 address (ifix (car bytes)) m))))

(defun rd-bytes (n address m)
  (declare (xargs :guard (and (natp n) (integerp address))))
  (if (zp n)
      nil
    (cons (rd-mem 1 address m) (rd-bytes (1- n) (1+ address) m))))

; Each segment is (address . bytes).
(defun load-segments (segments m)
  (declare (xargs :guard (alistp segments)))
  (if (endp segments)
      m
    (load-segments (cdr segments) (wr-bytes (ifix (caar segments)) (cdar segments) m))))

; A running machine at ENTRY, in which all registers and all other bytes are zero.
(defund boot (entry segments)
  (declare (xargs :guard (alistp segments)))
  (set-pc entry (set-mem (load-segments segments nil) nil)))

(defthm statep-of-boot
  (statep (boot entry segments))
  :hints (("Goal" :in-theory (enable boot))))

; Whether memory holds each (address . word) of CODE.
(defund code-at (code m)
  (declare (xargs :guard (alistp code)))
  (or (endp code)
      (and (equal (rd-mem 4 (ifix (caar code)) m) (cdar code))
           (code-at (cdr code) m))))
