; Has the prover say, as data, which event it is at and why that failed. Each wrapper passes arguments and
; values through untouched, so nothing here bears on a verdict. place.ts reads what is written.
;
; This is interpreted, and an interpreter expands a macro at each use. So what runs for every event avoids them.

(in-package "ACL2-CERT-DRIVER")

(defvar *trail* nil)    ; A stream that gets a line whenever the place changes, and so outlives a kill.
(defvar *on-trail* nil) ; What its last line was made from.
(defvar *forms* nil)    ; The book's forms, in a vector.
(defvar *package-name* "ACL2")
(defvar *event* nil)    ; The innermost event that has started and not passed.
(defvar *notes* nil)    ; Errors and failures that no later success has made good, the latest first.

; Of the innermost list of events that is being run.
(defvar *depth* 0)
(defvar *pending* nil)
(defvar *running* nil)
(defvar *parent* nil)
(defvar *index* nil)    ; The position of the next event in the book, if the list is the book's own.
(defvar *earlier* nil)  ; The notes from before the list.

; An event is (path form parent notes-before-it made-by-macro). A path is a form's position in the book, then in that
; form, and so on, reversed. Macros pass on the very conses that were read, so EQ tells which form an
; event is, even among equal ones. An event that a macro made up has the path of its parent.

(defvar *paths* (make-hash-table :test 'eq))
(defvar *indexed* nil)

(defun index-forms (form path depth)
  (setf (gethash form *paths*) path)
  (if (and (< depth 24)
           (not (member (car form) '(declare acl2::defthm acl2::defthmd defun defmacro acl2::defconst))))
      (let ((position -1))
        (mapc (lambda (item)
                (setq position (1+ position))
                (if (consp item) (index-forms item (cons position path) (1+ depth))))
              (if (cdr (last form)) (ldiff form (cdr (last form))) form)))))

(defun path-inside (parent form)
  (let ((top (last (car parent))))
    (if (and top (not (eq top *indexed*)) (< (car top) (length *forms*)))
        (let ((outermost (aref *forms* (car top))))
          (clrhash *paths*)
          (setq *indexed* top)
          (if (consp outermost) (attempt 'index-forms outermost top 0))))
    (or (and top (gethash form *paths*)) (car parent))))

(defun label (event)
  (let ((form (cadr event)))
    (if (and (consp form) (symbolp (car form)) (consp (cdr form)) (symbolp (cadr form)))
        (list (symbol-name (car form)) (symbol-name (cadr form))))))

(defun write-trail (control &rest values)
  (apply 'format *trail* control values)
  (force-output *trail*))

; One define makes dozens of events, and only those that prove something are worth a line of their own.
(defun move-to (event)
  (setq *event* event)
  (let* ((form (cadr event))
         (step (if (and (consp form) (member (car form) '(acl2::defthm defun acl2::verify-guards)))
                   form
                 (car event))))
    (if (not (eq step *on-trail*))
        (progn (setq *on-trail* step)
               (attempt 'write-trail "(:path (~{~d ~}) :labels ((~{~s ~})))~%" (reverse (car event)) (label event))))))

(defun start-event (form)
  (let ((path (if *index* (list *index*) (path-inside *parent* form))))
    (setq *pending* (cdr *pending*)
          *notes* *earlier*
          *index* (and *index* (1+ *index*))
          *running* (list path form *parent* *notes* (eq path (car *parent*))))
    (move-to *running*)))

; The wrappers

(defun around-event (original arguments)
  (if (and *pending* (eq (car arguments) (car *pending*))) (start-event (car arguments)))
  (apply original arguments))

(defun around-events (original arguments)
  (let* ((*parent* (or *running* *parent*))
         (*index* (and *forms*
                       (= *depth* 0)
                       (member (nth 9 arguments) '(acl2::certify-book acl2::include-book))
                       (car arguments)))
         (*depth* (1+ *depth*))
         (*pending* (caddr arguments))
         (*earlier* *notes*)
         (*running* nil)
         (results (multiple-value-list (apply original arguments))))
    (if (not (car results)) (progn (setq *notes* *earlier*) (move-to *parent*)))
    (values-list results)))

(defun around-reading (original arguments)
  (if (or *forms* (> *depth* 0))
      (apply original arguments)
    (let ((stream (get (car arguments) acl2::*open-input-channel-key*)) (results nil))
      (unwind-protect (values-list (setq results (multiple-value-list (apply original arguments))))
        (if results
            (setq *forms* (coerce (cons nil (cadr results)) 'vector)
                  *package-name* (global 'acl2::current-package))
          (attempt 'write-trail "(:unread (~d))~%" (attempt 'file-position stream)))))))

; A note is (kind event world context . details). Nothing is printed until the book has failed.
(defun note (kind context &rest details)
  (setq *notes* (cons (list* kind *event* (world) context details) *notes*)))

(defun around-soft-error (original arguments)
  (apply 'note :error (car arguments) (butlast (last arguments 3)))
  (apply original arguments))

(defun around-printed-error (original arguments)
  (if (car arguments) (apply 'note :error (cadr arguments) (butlast (last arguments 3))))
  (apply original arguments))

(defun around-failure (original arguments)
  (if (not (member (cadr arguments) '(acl2::encapsulate progn acl2::make-event)))
      (let ((context (car (last arguments 2))))
        ; The error flag may be the message itself.
        (if (acl2::tilde-@p (car arguments)) (note :error context "~@0" (list (cons #\0 (car arguments)))))
        (note :failure context (global 'acl2::gag-state))))
  (apply original arguments))

(defun wrap (name around)
  (let ((original (symbol-function name)))
    (setf (symbol-function name) (lambda (&rest arguments) (funcall around original arguments)))
    (list name original (symbol-function name))))

(defvar *followers* nil)

(defun follow-events ()
  (setq *followers* (list (wrap 'acl2::eval-event-lst 'around-events)
                          (wrap 'acl2::chk-embedded-event-form 'around-event)
                          (wrap 'acl2::read-object-file1 'around-reading))))

; Included books hold most of the events that run, so they run unwatched. If one of them defines such a
; function anew, as a trust tag allows, its definition is the one that is wrapped afterwards.
(defun around-include (original arguments)
  (if (or (not *followers*) (and *forms* (= *depth* 0)))
      (apply original arguments)
    (unwind-protect
        (progn (mapc (lambda (entry)
                       (if (eq (symbol-function (car entry)) (caddr entry))
                           (setf (symbol-function (car entry)) (cadr entry))))
                     *followers*)
               (setq *followers* nil)
               (apply original arguments))
      (follow-events))))

(defun watch-place (file)
  (when (every 'fboundp '(acl2::eval-event-lst acl2::chk-embedded-event-form acl2::read-object-file1
                          acl2::include-book-fn acl2::error1 acl2::error-fms acl2::print-failure))
    (let ((*written* nil))
      (setq *trail* (open file :direction :output :if-exists :supersede)))
    (follow-events)
    (wrap 'acl2::include-book-fn 'around-include)
    (wrap 'acl2::error1 'around-soft-error)
    (wrap 'acl2::error-fms 'around-printed-error)
    (wrap 'acl2::print-failure 'around-failure)))

; The report of a failure

; ACL2's printer expects to be inside its loop.
(defun text-of (control bindings &optional abbreviated)
  (let ((acl2::*acl2-unwind-protect-stack* (list nil)) (acl2::*ld-level* 1))
    (acl2::fms-to-string-fn control bindings (and abbreviated (acl2::evisc-tuple 8 12 nil nil))
                            (list (cons 'acl2::current-package *package-name*)
                                  '(acl2::fmt-soft-right-margin . 86)
                                  '(acl2::fmt-hard-right-margin . 96)))))

(defun context-text (context)
  (cond ((symbolp context) (text-of "~x0" (list (cons #\0 context))))
        ((symbolp (car context))
         (text-of "(~x0 ~x1 ...)" (list (cons #\0 (car context)) (cons #\1 (cdr context)))))
        (t (text-of "~@0" (list (cons #\0 context)) t))))

(defun field (record value name)
  (eval (list 'acl2::access record (list 'quote value) name)))

; The world of the proof has been undone by now, and a book's own way to print terms may need it.
(defun describe-checkpoint (heading info world)
  (let ((clause (field 'acl2::gag-info info :clause)))
    (and (listp clause)
         (< (acl2::cons-count-bounded clause) 100000)
         (let ((formula (or (attempt 'acl2::prettyify-clause clause nil world)
                            (attempt 'acl2::prettyify-clause clause nil (world)))))
           (list heading
                 (acl2::string-for-tilde-@-clause-id-phrase (field 'acl2::gag-info info :clause-id))
                 (text-of "~Y01" (list (cons #\0 formula) (cons #\1 nil))))))))

(defun describe-checkpoints (gag-state world)
  (flet ((some-of (heading stack)
           (loop for info in (acl2::reverse-gag-stack stack nil)
                 repeat 3
                 when (attempt 'describe-checkpoint heading info world) collect it)))
    ; The field has another name and shape in later versions.
    (let ((aborted (if (fboundp 'acl2::abort-info-stack)
                       (funcall 'acl2::abort-info-stack (field 'acl2::gag-state gag-state :abort-info))
                     (field 'acl2::gag-state gag-state :abort-stack))))
      (append (if (consp aborted)
                  (some-of "before reverting to proof by induction" aborted)
                (some-of "at the top level" (field 'acl2::gag-state gag-state :top-stack)))
              (some-of "under a top-level induction" (field 'acl2::gag-state gag-state :sub-stack))))))

(defun books-being-included (world)
  (mapcar (lambda (name) (book-of (list name))) (acl2::global-val 'acl2::include-book-path world)))

; Where the name that an error is about was defined.
(defun describe-origin (bindings world)
  (let ((name (cdr (assoc #\0 bindings))))
    (and name
         (symbolp name)
         (if (acl2::acl2-system-namep name world)
             (list :built-in '(t))
           (list :origin (car (books-being-included (acl2::decode-logical-name name world))))))))

(defun describe-error (note)
  (destructuring-bind (world context control bindings) (cddr note)
    (let ((text (text-of control bindings t)))
      (list* :context (or (attempt 'context-text context) "")
             :text text
             :within (books-being-included world)
             (and (search "is in use as" text) (attempt 'describe-origin bindings world))))))

(defun failurep (note)
  (and (eq (car note) :failure)
       (not (search "CERTIFY-BOOK" (or (attempt 'context-text (fourth note)) "")))))

(defun failed-proof-p (note)
  (and (failurep note) (fifth note)))

; A macro may catch a failure, and then fail with a message of its own. The proof is still the cause.
(defun notes-that-count ()
  (let* ((own (ldiff *notes* (fourth *event*)))
         (caught (and (fifth *event*) (notany 'failurep own) (find-if 'failurep *notes*))))
    (if caught (ldiff *notes* (fourth (second caught))) own)))

(defun describe-failure ()
  (let* ((notes (notes-that-count))
         (failure (or (find-if 'failed-proof-p notes) (find-if 'failurep notes)))
         (event (if failure (second failure) *event*))
         (superseded (member-if 'failed-proof-p (cdr (member failure notes)))))
    (list :path (reverse (car event))
          :labels (loop for inner = event then (third inner) while (fifth inner) collect (label inner))
          :context (or (and failure (attempt 'context-text (fourth failure))) "")
          :checkpoints (and (fifth failure) (attempt 'describe-checkpoints (fifth failure) (third failure)))
          :errors (loop for note in (last (remove :failure (reverse (ldiff notes superseded)) :key 'car) 8)
                        when (attempt 'describe-error note) collect it))))
