; GCL names its own .c, .h and .data files after the compiler's output, so compiling foo.lisp
; would destroy a user's foo.c. It also hands that name to the shell unquoted. Compiling into a
; scratch directory and moving the result avoids both.

(in-package "ACL2-CERT-DRIVER")

(defun move-file (from to)
  (unless (ignore-errors (rename-file from to))
    ; Another file system.
    (let ((partial (concatenate 'string (namestring to) ".cert-tmp")))
      (with-open-file (in from :element-type '(unsigned-byte 8))
        (with-open-file (out partial :direction :output :element-type '(unsigned-byte 8) :if-exists :supersede)
          (let ((bytes (make-array (file-length in) :element-type '(unsigned-byte 8))))
            (write-sequence bytes out :end (read-sequence bytes in)))))
      (rename-file partial to))))

; By the text, as GCL takes all after the first dot for the type.
(defun object-file (path)
  (let* ((text (namestring path)) (dot (position #\. text :from-end t)))
    (concatenate 'string (subseq text 0 (and dot (not (find #\/ text :start dot)) dot)) ".o")))

(defvar *scratch*)

(let ((original (symbol-function 'compile-file)) (count 0))
  (fmakunbound 'compile-file)
  (setf (symbol-function 'compile-file)
        (lambda (input &rest options)
          (let ((output (getf options :output-file input)))
            (if (or (getf options :load) (null output) (eql 0 (search "gazonk" (pathname-name input))))
                (apply original input options)
              (let ((wanted (object-file (merge-pathnames output input)))
                    (made (format nil "~a/compiled~d.o" *scratch* (incf count))))
                (multiple-value-bind (file warnings failure) (apply original input :output-file made options)
                  (when file (move-file made wanted))
                  (values (and file (truename wanted)) warnings failure))))))))
