; Raw Lisp that cert loads into ACL2. It only watches, reads and reports. It has a package of its own,
; because ACL2 refuses to define a name that raw Lisp has already defined.

(defpackage "ACL2-CERT-DRIVER" (:use "COMMON-LISP"))
(in-package "ACL2-CERT-DRIVER")

(defun global (name)
  (acl2::f-get-global name acl2::*the-live-state*))

(defun reply (file value)
  (with-open-file (stream file :direction :output :if-exists :supersede)
    (with-standard-io-syntax
      (let ((*print-readably* nil) (*print-pretty* nil) (*package* (find-package "ACL2-CERT-DRIVER")))
        (prin1 value stream)))))

; The prover itself

(defun describe-prover ()
  (list :version (global 'acl2::acl2-version)
        :host (string (global 'acl2::host-lisp))
        :host-version (lisp-implementation-version)
        :extension (global 'acl2::compiled-file-extension)
        :compiles (and (global 'acl2::compiler-enabled) t)
        :system-books (global 'acl2::system-books-dir)
        :features (mapcar #'string *features*)
        :images (mapcar #'namestring
                        (remove nil
                                (list (probe-file "/proc/self/exe")
                                      #+sbcl sb-ext:*runtime-pathname*
                                      #+sbcl sb-ext:*core-pathname*
                                      #+ccl ccl:*heap-image-name*
                                      #+gcl (probe-file (si::argv 0)))))))

; Certificates. They may name packages that this session lacks, so most of one is read with
; *read-suppress* on, just to learn where each object starts.

(defun read-at (stream position)
  (file-position stream position)
  (let ((*readtable* acl2::*reckless-acl2-readtable*) (*package* (find-package "ACL2")))
    (read stream)))

(defun object-starts (stream)
  (let ((*readtable* acl2::*reckless-acl2-readtable*) (*read-suppress* t))
    (loop while (peek-char t stream nil)
          collect (file-position stream)
          do (read stream))))

(defun text-between (stream start end)
  (let ((text (make-string (- end start))))
    (file-position stream start)
    (read-sequence text stream)
    text))

(defun marker-tail (stream starts name)
  (loop for tail on starts
        when (and (cdr tail)
                  (< (- (cadr tail) (car tail)) 80)
                  (search name (text-between stream (car tail) (cadr tail))))
        return tail))

; A provisional certificate says all that the final one will.
(defun certificate-file (book)
  (let ((final (concatenate 'string book ".cert")))
    (if (probe-file final) final (concatenate 'string book ".pcert0"))))

(defun read-certificate (book)
  (with-open-file (stream (certificate-file book))
    (let* ((starts (object-starts stream))
           (end (marker-tail stream (cdddr starts) "END-PORTCULLIS-CMDS"))
           (before-pcert (ldiff starts (marker-tail stream (last starts 2) "PCERT-INFO")))
           (alists (last before-pcert 3)))
      (list :version (read-at stream (second starts))
            :portcullis (list (fourth starts) (car end))
            :contents (ldiff (cdddr before-pcert) alists)
            :contents-end (first alists)
            :entries (read-at stream (second alists))))))

(defvar *certificates* (make-hash-table :test 'equal))

(defun certificate (book)
  (multiple-value-bind (known found) (gethash book *certificates*)
    (if found
        known
      (setf (gethash book *certificates*)
            (catch 'acl2::raw-ev-fncall (ignore-errors (read-certificate book)))))))

; An entry is (file user-name familiar-name annotations . book-hash), possibly inside (local ...).
; The first is the book's own, and every book comes before those under it.

(defun localp (entry)
  (eq (car entry) 'acl2::local))

(defun bare (entry)
  (if (localp entry) (cadr entry) entry))

(defun entries (book)
  (let ((certificate (certificate book)))
    (and (consp certificate) (getf certificate :entries))))

(defun book-of (entry)
  (let* ((name (car (bare entry)))
         (file (if (consp name) (acl2::sysfile-to-filename name acl2::*the-live-state*) name)))
    (subseq file 0 (- (length file) (length ".lisp")))))

(defun annotation (key entry)
  (cdr (assoc key (fourth (bare entry)))))

(defun outermost (books)
  (let ((covered (make-hash-table :test 'equal)))
    (loop for book in books
          unless (gethash book covered)
          collect book
          and do (setf (gethash book covered) t)
                 (dolist (entry (entries book)) (setf (gethash (book-of entry) covered) t)))))

(defun listed-books (book)
  (mapcar #'book-of (cdr (entries book))))

; ACL2 knows an included book by the path where it was certified, which may be another checkout.
; So note which certificates it opens, and also which files the book writes.

(defvar *opened* nil)
(defvar *written* nil)
(defvar *sees-opens* nil)

(defun note-open (file direction)
  (setq *sees-opens* t)
  (when (and (stringp file) (eq direction :output))
    (pushnew file *written* :test 'equal))
  (let ((dot (and (stringp file) (position #\. file :from-end t))))
    (when (and dot (member (subseq file dot) '(".cert" ".pcert0" ".pcert1") :test 'equal))
      (push (subseq file 0 dot) *opened*))))

(let ((original (symbol-function 'open)))
  (flet ((install ()
           (setf (symbol-function 'open)
                 (lambda (file &rest options)
                   (let ((stream (apply original file options)))
                     (when stream (note-open file (getf options :direction)))
                     stream)))))
    #+sbcl (progn (sb-ext:unlock-package "COMMON-LISP") (install) (sb-ext:lock-package "COMMON-LISP"))
    #+ccl (progv '(ccl:*warn-if-redefine-kernel*) '(nil) (install))
    #+gcl (handler-bind ((warning #'muffle-warning)) (install))))

; In the order of opening, which puts a book before those under it. On other hosts, go by ACL2's list.
(defun included-books ()
  (if *sees-opens*
      (remove-duplicates (reverse *opened*) :test 'equal :from-end t)
    (mapcar #'book-of (acl2::global-val 'acl2::include-book-alist-all (acl2::w acl2::*the-live-state*)))))

; Whether one of the directories is named anywhere that matters when the book is included. The
; fifth part of a defpkg only serves error messages, and XDOC's :from only labels a topic.
(defun mentions-p (object directories seen)
  (loop (cond ((stringp object)
               (return (some (lambda (directory) (search directory object)) directories)))
              ((or (atom object) (gethash object seen)) (return nil))
              ((and (eq (car object) :from) (stringp (cdr object))) (return nil))
              (t (setf (gethash object seen) t)
                 (when (and (eq (car object) 'acl2::defpkg) (eql (ignore-errors (list-length object)) 6))
                   (setq object (subseq object 0 4)))
                 (when (mentions-p (car object) directories seen) (return t))
                 (setq object (cdr object))))))

(defun pinned-p (book directories)
  (let ((certificate (certificate book)) (seen (make-hash-table :test 'eq)))
    (or (some (lambda (entry) (mentions-p (annotation :ttags entry) directories seen)) (entries book))
        (with-open-file (stream (certificate-file book))
          (and (mentions-p (text-between stream 0 (getf certificate :contents-end)) directories seen)
               (not (eq :movable
                        (catch 'acl2::raw-ev-fncall
                          (ignore-errors
                            (and (notany (lambda (start) (mentions-p (read-at stream start) directories seen))
                                         (getf certificate :contents))
                                 :movable))))))))))

(defun books-with (key book)
  (loop for entry in (entries book) when (annotation key entry) collect (book-of entry)))

(defun summarize (book)
  (let ((own (car (entries book))))
    (and own
         (list :version (getf (certificate book) :version)
               :book (book-of own)
               :identity (let ((*print-pretty* nil)) (prin1-to-string (cddr own)))
               :skip-proofs (books-with :skipped-proofsp book)
               :axioms (books-with :axiomsp book)
               :trust-tags (remove-duplicates
                            (loop for entry in (entries book)
                                  append (mapcar (lambda (tag) (string (car tag))) (annotation :ttags entry)))
                            :test 'equal)))))

; (book length write-date), or just (book) where the book-hash is a checksum.
(defun stamp (entry)
  (let ((hash (cddddr (bare entry))))
    (cons (book-of entry)
          (and (consp hash)
               (list (cdr (assoc :book-length hash)) (cdr (assoc :book-write-date hash)))))))

; The questions that cert asks

(defun with-run-time (properties)
  (list* :run-time (list (floor (* 1000 (get-internal-run-time)) internal-time-units-per-second)) properties))

(defun describe-run (book)
  (list :written *written* :includes (outermost (remove book (included-books) :test 'equal))))

(defun describe-new (book directories)
  (append (describe-run book)
          (list :contents-end (list (getf (certificate book) :contents-end))
                :pinned (and (pinned-p book directories) t))
          (summarize book)))

(defun describe-prebuilt (book)
  (and (entries book)
       (list* :portcullis (getf (certificate book) :portcullis)
              :stamps (mapcar #'stamp (remove-if #'localp (entries book)))
              (summarize book))))

(defun describe-stamp (book)
  (and (entries book) (list :stamps (list (stamp (car (entries book)))))))

(defun describe-foreign (book)
  (and (entries book)
       (list* :includes (outermost (listed-books book))
              :stamps (list (stamp (car (entries book))))
              :portcullis (getf (certificate book) :portcullis)
              :current (every (lambda (entry) (equal (cddr (bare entry)) (cddr (car (entries (book-of entry))))))
                              (cdr (entries book)))
              (summarize book))))

(defun relative-command-number (absolute)
  (acl2::absolute-to-relative-command-number absolute (acl2::w acl2::*the-live-state*)))

; Includers load a book's .port file even for a local include, so it must not hold what an image preloaded.
(defun omit-from-port (start end)
  (let ((original (symbol-function 'acl2::write-port-file)))
    (setf (symbol-function 'acl2::write-port-file)
          (lambda (book commands &rest rest)
            (apply original book (append (subseq commands 0 start) (nthcdr end commands)) rest)))))

; On GCL, save-exec can only write to the current directory.
(defun save-image (directory)
  (omit-from-port (relative-command-number (global 'acl2::cert-portcullis-end))
                  (relative-command-number (acl2::max-absolute-command-number (acl2::w acl2::*the-live-state*))))
  #+gcl (si::chdir directory)
  (acl2::f-put-global 'acl2::connected-book-directory directory acl2::*the-live-state*)
  (eval (list 'acl2::save-exec #+gcl "image" #-gcl (concatenate 'string directory "image") nil)))
