; What the generator asks ACL2 before it writes a book. No generated book includes this one.
(in-package "ACL2")
(include-book "tactic")
(program)

(defun c-arity (name world)
  (cond ((or (not (function-symbolp name world)) (member-eq name *stobjs-out-invalid*)) :undefined)
        ((not (logicp name world)) :program)
        ((or (cdr (stobjs-out name world)) (remove nil (stobjs-in name world))) :signature)
        (t (len (formals name world)))))

(defun c-arities (names world)
  (and names (cons (c-arity (car names) world) (c-arities (cdr names) world))))

; (name predefined formals body) for the functions that `names' lead to, except those that are known.
(defun c-definitions (names known world)
  (cond ((endp names) nil)
        ((or (member-eq (car names) known) (not (function-symbolp (car names) world))
             (not (logicp (car names) world)) (not (body (car names) t world)))
         (c-definitions (cdr names) known world))
        (t (let ((name (car names)))
             (cons (list name (getpropc name 'predefined nil world) (formals name world) (body name t world))
                   (c-definitions (append (all-fnnames (body name t world)) (cdr names))
                                  (cons name known) world))))))

(defun c-survey (names known world)
  (list (c-arities names world) (c-definitions names known world)
        (reverse (strip-cars (table-alist 'c-lemmas world)))
        (strip-cars (table-alist 'c-hints world))))

(defun c-all-settled (names world)
  (or (endp names)
      (and (or (logical-namep (car names) world) (logical-namep (c-name (car names) ".REFUTED") world))
           (c-all-settled (cdr names) world))))

(defun c-some-settled (groups world)
  (and groups (or (c-all-settled (car groups) world) (c-some-settled (cdr groups) world))))

(defun c-executable-counterparts (runes)
  (cond ((endp runes) nil)
        ((eq (caar runes) :executable-counterpart) (cons (car runes) (c-executable-counterparts (cdr runes))))
        (t (c-executable-counterparts (cdr runes)))))

; Settles a ground formula by running it.
(defmacro c-evaluation-theory ()
  '(union-theories (c-executable-counterparts (universal-theory :here)) (theory 'minimal-theory)))
