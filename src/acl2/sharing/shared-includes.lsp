; For a book whose first includes run in its certification world, before certify-book. Such a run must
; pass only where a plain certification would, and must leave the same .port file.

(in-package "ACL2-CERT-DRIVER")

(defvar *port-commands*)
(defvar *port-packages*)

(defun visible-packages ()
  (loop for entry in (acl2::global-val 'acl2::known-package-alist (world))
        unless (eval (list 'acl2::package-entry-hidden-p (list 'quote entry))) collect (car entry)))

; Includers load a .port file even for a local include, so it must hold the portcullis and no more.
(defun end-portcullis (commands)
  (wrap 'acl2::write-port-file
        (lambda (original arguments) (apply original (car arguments) *port-commands* (cddr arguments))))
  (setq *port-commands* commands
        *port-packages* (visible-packages))
  (values))

(defun same-anywhere-p (command)
  (or (eq (car command) 'acl2::defpkg)
      (and (eq (car command) 'acl2::include-book) (eq (getf (cddr command) :dir) :system))))

; Two scripts that give the same commands give the same world.
(defun describe-portcullis ()
  (list :commands (with-standard-io-syntax
                    (let ((*print-readably* nil)) (prin1-to-string *port-commands*)))
        :anywhere (every 'same-anywhere-p *port-commands*)))

(defun text-without-escapes (file)
  (with-open-file (stream file)
    (string-upcase (remove #\| (remove #\\ (text-between stream 0 (file-length stream)))))))

(defun mentions-any-package-p (file names)
  (let ((text (and names (text-without-escapes file))))
    (some (lambda (name)
            (some (lambda (control) (search (format nil control (remove #\| (remove #\\ name))) text))
                  '("~a:" "#!~a" "\"~a\"")))
          names)))

; ACL2 reads the whole book before it runs an include, so a package that only an include brings is not known yet.
(defun new-packages ()
  (set-difference (visible-packages) *port-packages* :test 'equal))

; The packages in which the symbol's name means another macro.
(defun packages-with-own-macro (symbol)
  (remove-if-not (lambda (name)
                   (let ((other (find-symbol (symbol-name symbol) name)))
                     (and other (not (eq other symbol)) (macro-function other))))
                 (visible-packages)))

; Ends the process unless the book can be certified from here. cert then certifies it plainly.
(defun check-shared (file count)
  (unless (attempt (lambda ()
                     (and (eql count (global 'acl2::cert-shared))
                          (not (mentions-any-package-p file (append (new-packages)
                                                                    (packages-with-own-macro 'acl2::include-book)
                                                                    (packages-with-own-macro 'acl2::local)))))))
    (acl2::exit-lisp 1))
  (values))
