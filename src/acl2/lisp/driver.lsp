; Raw Lisp that cert loads into ACL2. It only watches, reads and reports. It has a package of its own,
; because ACL2 refuses to define a name that raw Lisp has already defined. Each name that it takes from
; ACL2 or from a host Lisp has a row in internals.ts.

(defpackage "ACL2-CERT-DRIVER" (:use "COMMON-LISP"))
(in-package "ACL2-CERT-DRIVER")

(defun global (name)
  (acl2::f-get-global name acl2::*the-live-state*))

; NIL after any error. ACL2's own hard errors are throws.
(defun attempt (function &rest arguments)
  (let ((value nil))
    (catch 'acl2::raw-ev-fncall (ignore-errors (setq value (apply function arguments))))
    value))

(defun world ()
  (acl2::w acl2::*the-live-state*))

(defun reply (file value)
  (with-open-file (stream file :direction :output :if-exists :supersede)
    (with-standard-io-syntax
      (let ((*print-readably* nil) (*print-pretty* nil) (*package* (find-package "ACL2-CERT-DRIVER")))
        (prin1 value stream)))))

; The prover itself

; The function came with 8.6, and the state global went.
(defun system-books ()
  (or (attempt 'acl2::system-books-dir acl2::*the-live-state*)
      (attempt 'global 'acl2::system-books-dir)))

(defun defined-names (names)
  (remove-if-not (lambda (name) (let ((symbol (find-symbol name "ACL2"))) (and symbol (fboundp symbol))))
                 names))

; A fact that cannot be had is NIL, and the self-test says what rests on it.
(defun describe-prover (optional-names)
  (list :version (attempt 'global 'acl2::acl2-version)
        :host (attempt (lambda () (string (global 'acl2::host-lisp))))
        :host-version (lisp-implementation-version)
        :extension (attempt 'global 'acl2::compiled-file-extension)
        :compiles (and (attempt 'global 'acl2::compiler-enabled) t)
        :system-books (system-books)
        :defined (defined-names optional-names)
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

; An entry is (file user-name familiar-name annotations . book-hash), possibly inside (local ...).
; The first is the book's own, and every book comes before those under it.

(defun localp (entry)
  (eq (car entry) 'acl2::local))

(defun bare (entry)
  (if (localp entry) (cadr entry) entry))

(defvar *directories* nil)

; A file is a path, or (:keyword . path) for the system books and the directories of ACL2_PROJECTS.
(defun directory-of (keyword)
  (unless *directories*
    (setq *directories* (or (and (fboundp 'acl2::project-dir-alist) (acl2::project-dir-alist (world)))
                            (list (cons :system (system-books))))))
  (or (cdr (assoc keyword *directories*)) (error "ACL2_PROJECTS does not name ~s." keyword)))

(defun book-of (entry)
  (let* ((name (car (bare entry)))
         (file (if (consp name) (concatenate 'string (directory-of (car name)) (cdr name)) name)))
    (subseq file 0 (- (length file) (length ".lisp")))))

; Fast-cert mode skips checks, and marks the certificate by putting the version in a list.
(defun version-text (version)
  (if (consp version) (concatenate 'string (car version) " in fast-cert mode") version))

; Each serialized object starts with #Z and four bytes, and ends with those bytes. GCL never returns from
; reading one that is cut short.
(defun check-whole (file)
  (with-open-file (stream file :element-type '(unsigned-byte 8))
    (flet ((bytes-at (position count)
             (file-position stream (max position 0))
             (loop repeat count collect (read-byte stream nil 0))))
      (let ((magic '(172 18 11 201)) (end (bytes-at (- (file-length stream) 8) 8)))
        (when (and (search magic (bytes-at 0 8))
                   (or (not (search magic end :start2 2)) (search (list* 35 90 magic) end)))
          (error "~a is cut short." file))))))

(defun read-certificate (book)
  (check-whole (certificate-file book))
  (with-open-file (stream (certificate-file book))
    (let* ((starts (object-starts stream))
           (end (marker-tail stream (cdddr starts) "END-PORTCULLIS-CMDS"))
           (before-pcert (ldiff starts (marker-tail stream (last starts 2) "PCERT-INFO")))
           (alists (last before-pcert 3))
           (hash (read-at stream (third alists))))
      ; A file that was cut short between two objects does not end in a hash.
      (and end hash (atom hash)
           (list :version (version-text (read-at stream (second starts)))
                 :portcullis (list (fourth starts) (car end))
                 :contents (ldiff (cdddr before-pcert) alists)
                 :contents-end (first alists)
                 :entries (read-at stream (second alists)))))))

(defvar *certificates* (make-hash-table :test 'equal))

(defun certificate (book)
  (multiple-value-bind (known found) (gethash book *certificates*)
    (if found
        known
      (setf (gethash book *certificates*) (attempt 'read-certificate book)))))

(defun entries (book)
  (getf (certificate book) :entries))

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

; From 8.6, a relative name starts at the connected book directory, and not where ACL2 was started.
(defun full-name (file)
  (if (and (fboundp 'acl2::with-cbd) (not (eql 0 (position #\/ file))))
      (concatenate 'string (global 'acl2::connected-book-directory) file)
    file))

(defun note-open (file direction)
  (setq *sees-opens* t)
  (when (and (stringp file) (eq direction :output))
    (pushnew (full-name file) *written* :test 'equal))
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
    (mapcar #'book-of (acl2::global-val 'acl2::include-book-alist-all (world)))))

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
               (not (attempt 'notany
                             (lambda (start) (mentions-p (read-at stream start) directories seen))
                             (getf certificate :contents))))))))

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

; GCL does not know it.
(defun host-name ()
  (with-open-file (stream "/proc/sys/kernel/hostname") (values (read-line stream))))

(defun with-run-time (properties)
  (list* :run-time (list (floor (* 1000 (get-internal-run-time)) internal-time-units-per-second))
         :host (or (machine-instance) (attempt 'host-name))
         :tuned (and (boundp '*tuned*) t)
         properties))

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

(defvar *listed* (make-hash-table :test 'equal))

; The books that including this one needs, less those that an earlier answer has named.
(defun newly-listed (book)
  (let ((books nil))
    (dolist (entry (cdr (entries book)) books)
      (unless (or (eq (car entry) 'acl2::local) (gethash (car entry) *listed*))
        (setf (gethash (car entry) *listed*) t)
        (push (book-of entry) books)))))

(defun describe-stamp (book)
  (prog1 (and (entries book)
              (list :version (getf (certificate book) :version)
                    :stamps (list (stamp (car (entries book))))
                    :includes (newly-listed book)))
    (remhash book *certificates*)))

; One certificate that makes no sense here must not cost the answers about the others.
(defun describe-each (describe books)
  (mapcar (lambda (book)
            (write-line "; cert: reading")
            (force-output)
            (attempt describe book))
          books))

(defun describe-foreign (book)
  (and (entries book)
       (list* :includes (outermost (listed-books book))
              :stamps (list (stamp (car (entries book))))
              :portcullis (getf (certificate book) :portcullis)
              :current (every (lambda (entry) (equal (cddr (bare entry)) (cddr (car (entries (book-of entry))))))
                              (cdr (entries book)))
              (summarize book))))
