; Settings that save time and bear only on memory and compilation, never on what is checked.

(in-package "ACL2-CERT-DRIVER")

; On GCL, certify-book forces a full collection that takes longer than most small books.
#+gcl
(let ((original (symbol-function 'si::gbc)) (skipped nil))
  (setf (symbol-function 'si::gbc)
        (lambda (kind)
          (if (and (not skipped) (global 'acl2::certify-book-info))
              (setq skipped t)
            (funcall original kind)))))

; Debian's GCL has gcc write debugging information that GCL's loader never reads.
#+gcl
(setq compiler::*cc* (concatenate 'string compiler::*cc* " -g0 "))

; A copy of a warm prover would otherwise inherit an allowance that is nearly spent, and so would every other copy.
(defun renew-allowance ()
  #+sbcl
  (let ((trigger (sb-sys:find-dynamic-foreign-symbol-address "auto_gc_trigger")))
    (when trigger
      (setf (sb-sys:sap-ref-word (sb-sys:int-sap trigger) 0)
            (+ (sb-kernel:dynamic-usage) (sb-ext:bytes-consed-between-gcs))))))

; ACL2 has SBCL allocate 1.6 GB between collections, and touching new memory costs more than collecting
; a small heap. So the allowance follows the heap up to that size, unless the book sets its own.
#+sbcl
(let* ((stock (sb-ext:bytes-consed-between-gcs)) (ours stock))
  (flet ((resize ()
           (when (eql ours (sb-ext:bytes-consed-between-gcs))
             (setq ours (min stock (max (* 200 1024 1024) (sb-kernel:dynamic-usage))))
             (setf (sb-ext:bytes-consed-between-gcs) ours))))
    (resize)
    (push #'resize sb-ext:*after-gc-hooks*)
    (or (renew-allowance) (sb-ext:gc))))

; For every character that it writes to standard output, GCL asks the system whether that is a terminal.
; It does not for a second stream to the same log.
(defun reopen-output ()
  #+gcl
  (let ((log (ignore-errors (open "/dev/stdout" :direction :output :if-exists :append))))
    (when log
      (force-output *terminal-io*)
      (setq *terminal-io* (make-two-way-stream (two-way-stream-input-stream *terminal-io*) log))))
  (values))

; For the self-test: all of this file was loaded.
(defvar *tuned* t)
