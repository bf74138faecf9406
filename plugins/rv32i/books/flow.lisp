; Follows the control flow of a routine, for the macros. Nothing here is trusted: it only chooses what the
; generated theorems say about code, exits and registers, and ACL2 proves them.

(in-package "RV32")

(include-book "model")

(program)

; RANGES lists (start . end).
(defun in-code (address ranges)
  (and ranges
       (or (and (<= (caar ranges) address) (<= (+ 4 address) (cdar ranges)))
           (in-code address (cdr ranges)))))

(defun instruction-at (address m ranges)
  (and (aligned address) (in-code address ranges) (decode (rd-mem 4 address m))))

; Where the jump at ADDRESS goes, or nil. A JALR is known after the AUIPC or LUI that sets its base.
(defun jump-target (address m ranges)
  (with-instruction (instruction-at address m ranges)
    (if (eq op :jal)
        (u32 (+ address imm))
      (let ((base rs1) (offset imm) (before (- address 4)))
        (with-instruction (instruction-at before m ranges)
          (and (member-eq op '(:auipc :lui))
               (eql rd base)
               (not (eql base 0))
               (clear-bit-0 (u32 (+ (if (eq op :auipc) before 0) (* 4096 imm) offset)))))))))

; A routine is summed up as (graph . exits). The graph is a fast alist from each address to those that can
; follow it once any call has returned. Its exits are the jumps to unknown places, such as RET.
; PROVED maps the entries of routines that are not followed to whether they return. A jump to one is an exit.
; ROUTINES maps the entries seen so far to their summaries, or to :open while they are being followed;
; the keys :recursive and :indirect-call lead to an address where that happens.
(defun follow (pending graph exits routines proved m ranges)
  (let ((address (car pending)))
    (cond
     ((endp pending) (mv (cons graph exits) routines))
     ((or (hons-get address graph) (not (aligned address)) (not (in-code address ranges)))
      (follow (cdr pending) graph exits routines proved m ranges))
     (t
      (with-instruction (instruction-at address m ranges)
        (let* ((jumps (member-eq op '(:jal :jalr)))
               (target (and jumps (jump-target address m ranges)))
               (calls (and jumps (not (eql rd 0))))
               (skipped (assoc target proved))
               (routines
                (cond ((or (not calls) skipped) routines)
                      ((not target) (acons :indirect-call address routines))
                      ((eq (cdr (assoc target routines)) :open) (acons :recursive address routines))
                      ((assoc target routines) routines)
                      (t (mv-let (summary routines)
                           (follow (list target) nil nil (acons target :open routines) proved m ranges)
                           (put-assoc target summary routines)))))
               (callee (cdr (assoc target routines)))
               (next (cond (skipped (and calls (cdr skipped) (list (+ 4 address))))
                           (calls (and (or (atom callee) (cdr callee)) (list (+ 4 address))))
                           (jumps (and target (list target)))
                           ((eq (op-format op) :b) (list (+ 4 address) (u32 (+ address imm))))
                           ((member-eq op '(nil :ecall :ebreak)) nil)
                           (t (list (+ 4 address))))))
          (follow (append next (cdr pending))
                  (hons-acons address next graph)
                  (if (and jumps (not calls) (or (not target) (cdr skipped))) (cons address exits) exits)
                  routines proved m ranges)))))))

; The routine at ENTRY, then all that it calls.
(defun routines-from (entry proved m ranges)
  (mv-let (summary routines)
    (follow (list entry) nil nil (acons entry :open nil) proved m ranges)
    (acons entry summary (remove1-assoc entry routines))))

(defun routine-exits (routines)
  (reverse (cddar routines)))

(defun routine-addresses (routines)
  (cond ((endp routines) nil)
        ((keywordp (caar routines)) (routine-addresses (cdr routines)))
        (t (append (strip-cars (cadar routines)) (routine-addresses (cdr routines))))))

(defun words-at (addresses m)
  (cond ((endp addresses) nil)
        ((eql (car addresses) (cadr addresses)) (words-at (cdr addresses) m))
        (t (acons (car addresses) (rd-mem 4 (car addresses) m) (words-at (cdr addresses) m)))))

; Each (address . word) that the routines can execute, in order.
(defun routine-code (routines m)
  (words-at (acl2::merge-sort-lexorder (routine-addresses routines)) m))

; Depth-first search. Gives the head of a loop that passes none of CUTS, and the addresses cleared.
(defun find-loop (addresses path cleared graph cuts)
  (let ((address (car addresses)))
    (cond ((endp addresses) (mv nil cleared))
          ((or (member address cuts) (hons-get address cleared))
           (find-loop (cdr addresses) path cleared graph cuts))
          ((member address path) (mv address cleared))
          (t (mv-let (head cleared)
               (find-loop (cdr (hons-get address graph)) (cons address path) cleared graph cuts)
               (if head
                   (mv head cleared)
                 (find-loop (cdr addresses) path (hons-acons address t cleared) graph cuts)))))))

(defun uncut-loop (routines cuts)
  (cond ((endp routines) nil)
        ((keywordp (caar routines)) (uncut-loop (cdr routines) cuts))
        (t (mv-let (head cleared)
             (find-loop (reverse (strip-cars (cadar routines))) nil nil (cadar routines) cuts)
             (prog2$ (fast-alist-free cleared)
                     (or head (uncut-loop (cdr routines) cuts)))))))

; Those of the registers NUMBERS that no word of CODE writes.
(defun unwritten-registers (code numbers)
  (if (endp code)
      numbers
    (unwritten-registers (cdr code) (remove (nth 1 (decode (cdar code))) numbers))))

(defun stores-in (code)
  (and code (or (eq (op-format (car (decode (cdar code)))) :s) (stores-in (cdr code)))))

; Each (address . target) for the jumps and calls among ADDRESSES whose target is known.
(defun known-jumps (addresses m ranges)
  (and addresses
       (let ((target (and (member-eq (car (instruction-at (car addresses) m ranges)) '(:jal :jalr))
                          (jump-target (car addresses) m ranges)))
             (more (known-jumps (cdr addresses) m ranges)))
         (if target (acons (car addresses) target more) more))))

; Those of JUMPS that lead to a routine in PROVED.
(defun jumps-into (proved jumps)
  (cond ((endp jumps) nil)
        ((and (assoc (cdar jumps) proved) (not (assoc (caar jumps) (cdr jumps))))
         (cons (car jumps) (jumps-into proved (cdr jumps))))
        (t (jumps-into proved (cdr jumps)))))

; Adds to COUNTS how often a path can pass each of ADDRESSES and the code that they call: once for each call.
; ROUTINES must not be recursive.
(defun count-passes (addresses routines counts m ranges)
  (if (endp addresses)
      counts
    (let* ((address (car addresses))
           (callee (with-instruction (instruction-at address m ranges)
                     (and (member-eq op '(:jal :jalr))
                          (not (eql rd 0))
                          (cdr (assoc (jump-target address m ranges) routines)))))
           (counts (hons-acons address (1+ (nfix (cdr (hons-get address counts)))) counts)))
      (count-passes (cdr addresses) routines (count-passes (strip-cars (car callee)) routines counts m ranges)
                    m ranges))))

(defun counts-above-one (counts)
  (cond ((endp counts) nil)
        ((< 1 (cdar counts)) (cons (car counts) (counts-above-one (cdr counts))))
        (t (counts-above-one (cdr counts)))))

(defun pass-limits (routines m ranges)
  (counts-above-one
   (fast-alist-free (fast-alist-clean (count-passes (strip-cars (cadar routines)) routines nil m ranges)))))
