; Decoding undoes encoding, and the other way round. GL proves this for the bits of each format, away from
; any state; the rest is rewriting. Proofs about particular programs need none of it.

(in-package "RV32")

(include-book "decode")
(local (include-book "centaur/gl/gl" :dir :system))

;; The fields of each format

; Each operand is (variable width), followed by :signed or :even-signed if it is not a natural number.
(local
 (defun operand-hypotheses (operands)
   (and (consp operands)
        (let ((name (first (car operands))) (width (second (car operands))) (sign (third (car operands))))
          (append (if sign `((signed-byte-p ,width ,name)) `((unsigned-byte-p ,width ,name)))
                  (and (eq sign :even-signed) `((not (logbitp 0 ,name))))
                  (operand-hypotheses (cdr operands)))))))

(local
 (defun operand-bindings (operands)
   (and (consp operands)
        (cons (list (if (third (car operands)) :int :nat) (first (car operands)) (second (car operands)))
              (operand-bindings (cdr operands))))))

(defmacro def-fields-theorem (name operands conclusion)
  `(make-event
    (list 'encapsulate nil
          (list 'local (list 'acl2::def-gl-thm 'bits-lemma
                             :hyp (cons 'and (operand-hypotheses ',operands))
                             :concl ',conclusion
                             :g-bindings (cons 'gl::auto-bindings (operand-bindings ',operands))
                             :rule-classes nil))
          (list 'defthm ',name (list 'implies (cons 'and (operand-hypotheses ',operands)) ',conclusion)
                :hints '(("Goal" :use bits-lemma :in-theory nil))))))

(def-fields-theorem fields-of-encode-r ((opcode 7) (funct3 3) (funct7 7) (rd 5) (rs1 5) (rs2 5))
  (let ((w (encode-r opcode funct3 funct7 rd rs1 rs2)))
    (and (unsigned-byte-p 32 w) (equal (opcode-of w) opcode) (equal (funct3-of w) funct3)
         (equal (funct7-of w) funct7) (equal (rd-of w) rd) (equal (rs1-of w) rs1) (equal (rs2-of w) rs2))))

(def-fields-theorem fields-of-encode-i ((opcode 7) (funct3 3) (rd 5) (rs1 5) (imm 12 :signed))
  (let ((w (encode-i opcode funct3 rd rs1 imm)))
    (and (unsigned-byte-p 32 w) (equal (opcode-of w) opcode) (equal (funct3-of w) funct3)
         (equal (rd-of w) rd) (equal (rs1-of w) rs1) (equal (imm-i w) imm))))

(def-fields-theorem fields-of-encode-s ((opcode 7) (funct3 3) (rs1 5) (rs2 5) (imm 12 :signed))
  (let ((w (encode-s opcode funct3 rs1 rs2 imm)))
    (and (unsigned-byte-p 32 w) (equal (opcode-of w) opcode) (equal (funct3-of w) funct3)
         (equal (rs1-of w) rs1) (equal (rs2-of w) rs2) (equal (imm-s w) imm))))

(def-fields-theorem fields-of-encode-b ((opcode 7) (funct3 3) (rs1 5) (rs2 5) (imm 13 :even-signed))
  (let ((w (encode-b opcode funct3 rs1 rs2 imm)))
    (and (unsigned-byte-p 32 w) (equal (opcode-of w) opcode) (equal (funct3-of w) funct3)
         (equal (rs1-of w) rs1) (equal (rs2-of w) rs2) (equal (imm-b w) imm))))

(def-fields-theorem fields-of-encode-u ((opcode 7) (rd 5) (imm 20))
  (let ((w (encode-u opcode rd imm)))
    (and (unsigned-byte-p 32 w) (equal (opcode-of w) opcode) (equal (rd-of w) rd) (equal (imm-u w) imm))))

(def-fields-theorem fields-of-encode-j ((opcode 7) (rd 5) (imm 21 :even-signed))
  (let ((w (encode-j opcode rd imm)))
    (and (unsigned-byte-p 32 w) (equal (opcode-of w) opcode) (equal (rd-of w) rd) (equal (imm-j w) imm))))

(def-fields-theorem encodings-of-fields ((w 32))
  (and (equal (encode-r (opcode-of w) (funct3-of w) (funct7-of w) (rd-of w) (rs1-of w) (rs2-of w)) w)
       (equal (encode-i (opcode-of w) (funct3-of w) (rd-of w) (rs1-of w) (imm-i w)) w)
       (equal (encode-s (opcode-of w) (funct3-of w) (rs1-of w) (rs2-of w) (imm-s w)) w)
       (equal (encode-b (opcode-of w) (funct3-of w) (rs1-of w) (rs2-of w) (imm-b w)) w)
       (equal (encode-u (opcode-of w) (rd-of w) (imm-u w)) w)
       (equal (encode-j (opcode-of w) (rd-of w) (imm-j w)) w)))

(def-fields-theorem ranges-of-fields ((w 32))
  (and (unsigned-byte-p 5 (rd-of w)) (unsigned-byte-p 5 (rs1-of w)) (unsigned-byte-p 5 (rs2-of w))
       (signed-byte-p 12 (imm-i w)) (signed-byte-p 12 (imm-s w)) (unsigned-byte-p 20 (imm-u w))
       (signed-byte-p 13 (imm-b w)) (not (logbitp 0 (imm-b w)))
       (signed-byte-p 21 (imm-j w)) (not (logbitp 0 (imm-j w)))))

;; Whole instructions

(local
 (in-theory (union-theories
             '(fields-of-encode-r fields-of-encode-i fields-of-encode-s fields-of-encode-b
                                  fields-of-encode-u fields-of-encode-j ranges-of-fields
                                  encode decode operandsp op-format (:e op-format) (:e encode-i) (:e decode)
                                  (:e opcode-of) (:e funct3-of) (:e funct7-of) (:e imm-i)
                                  (:e rd-of) (:e rs1-of))
             (set-difference-theories (theory 'ground-zero)
                                      '((:d unsigned-byte-p) (:d signed-byte-p) (:d logbitp))))))

(local
 (defthm find-row-of-known-rows
   (implies (syntaxp (quotep rows))
            (equal (find-row opcode funct3 funct7 imm rows)
                   (cond ((endp rows) nil)
                         ((in-row opcode funct3 funct7 imm (car rows)) (car rows))
                         (t (find-row opcode funct3 funct7 imm (cdr rows))))))
   :hints (("Goal" :in-theory '(find-row)))))

(local (in-theory (enable in-row)))

(local
 (defthm only-known-ops-have-operands
   (implies (operandsp (op-format op) rd rs1 rs2 imm)
            (member-equal op (strip-cars *instructions*)))
   :rule-classes nil
   :hints (("Goal" :in-theory (disable operandsp) :expand ((operandsp nil rd rs1 rs2 imm))))))

(defthm decode-of-encode
  (implies (operandsp (op-format op) rd rs1 rs2 imm)
           (and (equal (decode (encode op rd rs1 rs2 imm)) (list op rd rs1 rs2 imm))
                (unsigned-byte-p 32 (encode op rd rs1 rs2 imm))))
  :hints (("Goal" :use only-known-ops-have-operands :in-theory (disable encode decode operandsp op-format))
          (and stable-under-simplificationp '(:in-theory (enable encode decode operandsp)))))

(local
 (defthm find-row-finds-a-row
   (let ((row (find-row opcode funct3 funct7 imm rows)))
     (implies row (and (member-equal row rows) (in-row opcode funct3 funct7 imm row))))
   :rule-classes nil
   :hints (("Goal" :in-theory (e/d (find-row) (in-row))))))

(local (in-theory (disable find-row-of-known-rows encode decode operandsp op-format in-row)))

(defthm encode-of-decode
  (implies (and (unsigned-byte-p 32 w) (decode w))
           (let ((i (decode w)))
             (and (equal (encode (nth 0 i) (nth 1 i) (nth 2 i) (nth 3 i) (nth 4 i)) w)
                  (operandsp (op-format (nth 0 i)) (nth 1 i) (nth 2 i) (nth 3 i) (nth 4 i)))))
  :rule-classes nil
  :hints (("Goal" :use (encodings-of-fields
                        (:instance find-row-finds-a-row (opcode (opcode-of w)) (funct3 (funct3-of w))
                                   (funct7 (funct7-of w)) (imm (imm-i w)) (rows *instructions*)))
                  :in-theory (disable nth))
          (and stable-under-simplificationp '(:in-theory (enable decode in-row)))
          (and stable-under-simplificationp '(:in-theory (enable encode operandsp)))))
