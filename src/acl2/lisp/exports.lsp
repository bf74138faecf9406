; Lists the events that a book exports, from the world that certify-book has left. Local events are undone by then.

(in-package "ACL2-CERT-DRIVER")

(defun event-of (tail)
  (cddr (car tail)))

; The world from before an include, whose events are those of another book.
(defun before-include (tail)
  (let ((path (cons (acl2::access-event-tuple-namex (event-of tail)) (acl2::global-val 'acl2::include-book-path tail))))
    (or (member (list* 'acl2::include-book-path 'acl2::global-value path) tail :test 'equal)
        (error "An include has no start."))))

(defun event-number (tail)
  (acl2::access-event-tuple-number (event-of tail)))

; ACL2 infers a function's type, and may do so with the help of local rules.
(defun function-facts (name)
  (list (acl2::symbol-class name (world))
        (last (acl2::fgetprop name 'acl2::type-prescriptions nil (world)))))

; Forms share their parts, so a few conses can print as gigabytes.
(defun exported-form (event type)
  (let ((form (acl2::access-event-tuple-form event)) (names (acl2::access-event-tuple-namex event)))
    (list (if (eq type 'acl2::encapsulate)
              (list type (cadr form))
            (if (< (acl2::cons-count-bounded form) 50000) form (acl2::check-sum-obj form)))
          (if (member type '(defun acl2::defuns))
              (mapcar 'function-facts (if (consp names) names (list names)))))))

; After a local command in the portcullis, certify-book has undone that command too.
(defun certification-world ()
  (acl2::scan-to-command (cdr (acl2::scan-to-command (world)))))

; Includes before the first other event are left out, as they may have run before certify-book.
(defun exported-events (book)
  (let* ((start (event-number (acl2::scan-to-event (certification-world))))
         (tail (acl2::scan-to-event (world)))
         (events nil))
    (do () ((<= (event-number tail) start))
      (let ((type (acl2::access-event-tuple-type (event-of tail))))
        (if (eq type 'acl2::include-book)
            (let ((included (book-of (list (acl2::access-event-tuple-namex (event-of tail))))))
              (if (not (equal included book))
                  (setq events (cons (subseq included (position #\/ included :from-end t)) events)
                        tail (before-include tail))))
          (if (not (eq type 'acl2::defpkg)) (setq events (cons (exported-form (event-of tail) type) events)))))
      (setq tail (acl2::scan-to-event (cdr tail))))
    (member-if 'consp events)))

(defun describe-exports (book)
  (list :events (exported-events book)
        :books (mapcar 'third (remove book (acl2::global-val 'acl2::include-book-alist (world))
                                      :key 'book-of :test 'equal))))
