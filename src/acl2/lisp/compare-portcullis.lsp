; Raw Lisp that prints the portcullis commands of certificates, for cert to compare.

(in-package "ACL2-CERT-DRIVER")

; ACL2 adds a hidden defpkg for each package that only a local include needs. Its sixth part is T.
(defun hidden-package-p (command)
  (and (consp command) (string= (car command) "DEFPKG") (nth 5 command)))

; Later commands may name the package's symbols.
(defun provide-package (command)
  (unless (find-package (second command))
    (let ((package (make-package (second command) :use nil)))
      (dolist (symbol (eval (third command))) (import (list symbol) package)))))

(defun portcullis-commands (book)
  (destructuring-bind (start end) (getf (certificate book) :portcullis)
    (with-open-file (stream (certificate-file book))
      (loop for position in (object-starts stream)
            for command = (and (<= start position) (< position end) (read-at stream position))
            if (hidden-package-p command) do (provide-package command)
            else if command collect (with-standard-io-syntax
                                      (let ((*print-readably* nil) (*package* (find-package "KEYWORD")))
                                        (prin1-to-string command)))))))

; A certificate that cannot be read here, as for want of a package, gives NIL.
(defun compare-portcullises (books)
  (mapcar (lambda (book) (attempt (lambda () (list :commands (portcullis-commands book))))) books))
