; The terms of tests and specifications. In them a register's name, PC and MEM are variables for parts of
; the state S, and (OLD term) is the term's value in the entry state, S-IN.

(in-package "RV32")

(include-book "image")

(program)

(defun symbols-in (x found)
  (cond ((symbolp x) (if (keywordp x) found (add-to-set-eq x found)))
        ((or (atom x) (eq (car x) 'quote)) found)
        (t (symbols-in (cdr x) (symbols-in (car x) found)))))

(defun state-bindings (symbols s constants)
  (and symbols
       (let* ((name (car symbols))
              (register (assoc-name name *registers*))
              (other (assoc-name name `((s . ,s) (pc . (pc ,s)) (mem . (mem ,s)) ,@constants)))
              (more (state-bindings (cdr symbols) s constants)))
         (cond (register (cons `(,name (reg ,(cdr register) ,s)) more))
               (other (cons (list name (cdr other)) more))
               (t more)))))

(mutual-recursion
 ; CONSTANTS maps further names to their values.
 (defun term-in (s term constants)
   (let ((bindings (state-bindings (symbols-in term nil) s constants))
         (body (expand-old term constants)))
     (if bindings
         `(let ,bindings (declare (ignorable ,@(strip-cars bindings))) ,body)
       body)))

 (defun expand-old (term constants)
   (cond ((or (atom term) (eq (car term) 'quote)) term)
         ((and (assoc-name (car term) '((old))) (true-listp term) (eql (len term) 2))
          (term-in 's-in (cadr term) constants))
         (t (expand-old-list term constants))))

 (defun expand-old-list (terms constants)
   (if (atom terms)
       terms
     (cons (expand-old (car terms) constants) (expand-old-list (cdr terms) constants)))))

(defun checked-ending (ends who)
  (if (member-eq ends (cons :return *halt-statuses*))
      ends
    (refuse "Say how the run ends: :ends must be ~v0." (cons :return *halt-statuses*))))

; Where a run starts: at ROUTINE, or else at the program's entry.
(defun start-address (routine program who)
  (address-of (or routine (program-part :entry program)) program who))

;; Assertions

(defun written-conjuncts (term)
  (if (and (consp term) (eq (car term) 'and) (true-listp term)) (cdr term) (list term)))

; An assertion is a list of (part . term). PART counts the user's conjuncts from 1, and is a keyword for
; those that the macro adds.
(defun numbered-terms (number s terms constants)
  (and terms
       (acons number (term-in s (car terms) constants) (numbered-terms (1+ number) s (cdr terms) constants))))

(defun assertion-in (s term constants)
  (numbered-terms 1 s (written-conjuncts term) constants))

; The conjunction of ASSERTION, in a form that leaves a mark in the goal for each part.
(defun marked-conjunction (assertion what)
  (if assertion
      `(if ,(cdar assertion)
           ,(marked-conjunction (cdr assertion) what)
         (unproved-on-path ',what ,(caar assertion) path-trail))
    t))
