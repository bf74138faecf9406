; A theorem for each instruction: the state after one step, when its encoding is at the pc.
; The operands are symbolic, and each effect is written out again here rather than taken from EXEC.

(in-package "RV32")

(include-book "model")
(include-book "inversion")

(local (in-theory (disable mod floor truncate rem ash logand logior logxor unsigned-byte-p signed-byte-p logbitp)))

(local
 (defthm integerp-of-signed-byte
   (implies (signed-byte-p n x) (integerp x))
   :rule-classes :forward-chaining
   :hints (("Goal" :in-theory (enable signed-byte-p)))))

(defthm step-of-encoding
  (implies (and (equal (rd-mem 4 (pc s) (mem s)) (encode op rd rs1 rs2 imm))
                (operandsp (op-format op) rd rs1 rs2 imm)
                (aligned (pc s))
                (not (halt s)))
           (equal (rv-step s) (exec (list op rd rs1 rs2 imm) (pc s) s)))
  :rule-classes nil
  :hints (("Goal" :use decode-of-encode :in-theory '(rv-step))))

; Proves STEP-OF-<op>. In EFFECT, A and B are the values of the source registers.
(defmacro def-step (op fields effect)
  `(defthm ,(intern$ (string-append "STEP-OF-" (symbol-name op)) "RV32")
     (implies (and (equal (rd-mem 4 (pc s) (mem s)) (encode ,op ,@fields))
                   (operandsp ,(op-format op) ,@fields)
                   (aligned (pc s))
                   (not (halt s)))
              (equal (rv-step s)
                     (let ((a (reg ,(second fields) s)) (b (reg ,(third fields) s)))
                       (declare (ignorable a b))
                       ,effect)))
     :rule-classes nil
     :hints (("Goal" :use ((:instance step-of-encoding (op ,op)
                                      ,@(pairlis$ '(rd rs1 rs2 imm) (pairlis$ fields nil))))
                     :in-theory (enable exec)))))

(defmacro def-result-step (op fields value)
  `(def-step ,op ,fields (set-pc (+ 4 (pc s)) (set-reg rd ,value s))))

(defmacro def-store-step (op size)
  `(def-step ,op (0 rs1 rs2 imm) (set-pc (+ 4 (pc s)) (set-mem (wr-mem ,size (u32 (+ a imm)) b (mem s)) s))))

(defmacro def-branch-step (op condition)
  `(def-step ,op (0 rs1 rs2 imm)
     (cond ((not ,condition) (set-pc (+ 4 (pc s)) s))
           ((aligned (u32 (+ (pc s) imm))) (set-pc (u32 (+ (pc s) imm)) s))
           (t (set-halt :misaligned s)))))

(defmacro def-jump-step (op fields target)
  `(def-step ,op ,fields
     (if (aligned ,target) (set-pc ,target (set-reg rd (+ 4 (pc s)) s)) (set-halt :misaligned s))))

(def-result-step :add (rd rs1 rs2 0) (+ a b))
(def-result-step :sub (rd rs1 rs2 0) (- a b))
(def-result-step :sll (rd rs1 rs2 0) (ash a (shift-amount b)))
(def-result-step :slt (rd rs1 rs2 0) (if (< (s32 a) (s32 b)) 1 0))
(def-result-step :sltu (rd rs1 rs2 0) (if (< a b) 1 0))
(def-result-step :xor (rd rs1 rs2 0) (logxor a b))
(def-result-step :srl (rd rs1 rs2 0) (ash a (- (shift-amount b))))
(def-result-step :sra (rd rs1 rs2 0) (ash (s32 a) (- (shift-amount b))))
(def-result-step :or (rd rs1 rs2 0) (logior a b))
(def-result-step :and (rd rs1 rs2 0) (logand a b))

(def-result-step :mul (rd rs1 rs2 0) (* a b))
(def-result-step :mulh (rd rs1 rs2 0) (floor (* (s32 a) (s32 b)) (expt 2 32)))
(def-result-step :mulhsu (rd rs1 rs2 0) (floor (* (s32 a) b) (expt 2 32)))
(def-result-step :mulhu (rd rs1 rs2 0) (floor (* a b) (expt 2 32)))
(def-result-step :div (rd rs1 rs2 0) (if (equal (s32 b) 0) -1 (truncate (s32 a) (s32 b))))
(def-result-step :divu (rd rs1 rs2 0) (if (equal b 0) -1 (floor a b)))
(def-result-step :rem (rd rs1 rs2 0) (if (equal (s32 b) 0) a (rem (s32 a) (s32 b))))
(def-result-step :remu (rd rs1 rs2 0) (if (equal b 0) a (mod a b)))

(def-result-step :addi (rd rs1 0 imm) (+ a imm))
(def-result-step :slli (rd rs1 0 imm) (ash a (shift-amount imm)))
(def-result-step :slti (rd rs1 0 imm) (if (< (s32 a) (s32 imm)) 1 0))
(def-result-step :sltiu (rd rs1 0 imm) (if (< a (u32 imm)) 1 0))
(def-result-step :xori (rd rs1 0 imm) (logxor a (u32 imm)))
(def-result-step :srli (rd rs1 0 imm) (ash a (- (shift-amount imm))))
(def-result-step :srai (rd rs1 0 imm) (ash (s32 a) (- (shift-amount imm))))
(def-result-step :ori (rd rs1 0 imm) (logior a (u32 imm)))
(def-result-step :andi (rd rs1 0 imm) (logand a (u32 imm)))

(def-result-step :lb (rd rs1 0 imm) (sign-extend 8 (rd-mem 1 (u32 (+ a imm)) (mem s))))
(def-result-step :lh (rd rs1 0 imm) (sign-extend 16 (rd-mem 2 (u32 (+ a imm)) (mem s))))
(def-result-step :lw (rd rs1 0 imm) (rd-mem 4 (u32 (+ a imm)) (mem s)))
(def-result-step :lbu (rd rs1 0 imm) (rd-mem 1 (u32 (+ a imm)) (mem s)))
(def-result-step :lhu (rd rs1 0 imm) (rd-mem 2 (u32 (+ a imm)) (mem s)))

(def-store-step :sb 1)
(def-store-step :sh 2)
(def-store-step :sw 4)

(def-branch-step :beq (equal a b))
(def-branch-step :bne (not (equal a b)))
(def-branch-step :blt (< (s32 a) (s32 b)))
(def-branch-step :bge (>= (s32 a) (s32 b)))
(def-branch-step :bltu (< a b))
(def-branch-step :bgeu (>= a b))

(def-jump-step :jal (rd 0 0 imm) (u32 (+ (pc s) imm)))
(def-jump-step :jalr (rd rs1 0 imm) (clear-bit-0 (u32 (+ a imm))))

(def-result-step :lui (rd 0 0 imm) (* 4096 imm))
(def-result-step :auipc (rd 0 0 imm) (+ (pc s) (* 4096 imm)))

(def-step :fence (rd rs1 0 imm) (set-pc (+ 4 (pc s)) s))
(def-step :fence.i (rd rs1 0 imm) (set-pc (+ 4 (pc s)) s))
(def-step :ecall (0 0 0 0) (set-halt :ecall s))
(def-step :ebreak (0 0 0 0) (set-halt :ebreak s))

(defthm step-of-illegal-word
  (implies (and (not (decode (rd-mem 4 (pc s) (mem s)))) (aligned (pc s)) (not (halt s)))
           (equal (rv-step s) (set-halt :illegal s)))
  :rule-classes nil
  :hints (("Goal" :in-theory (enable rv-step exec))))
