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

; For every character that it writes to standard output, GCL asks the system whether that is a terminal.
; It does not for a second stream to the same log.
(defun reopen-output ()
  #+gcl
  (let ((log (ignore-errors (open "/dev/stdout" :direction :output :if-exists :append))))
    (when log
      (force-output *terminal-io*)
      (setq *terminal-io* (make-two-way-stream (two-way-stream-input-stream *terminal-io*) log))))
  (values))
