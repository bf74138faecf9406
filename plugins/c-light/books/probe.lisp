; What the generator asks ACL2 before it writes a book. No generated book includes this one.
(in-package "ACL2")
(include-book "tactic")
(include-book "trials")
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

(defun c-describe-books (names known world)
  (list (c-arities names world) (c-definitions names known world)
        (reverse (strip-cars (table-alist 'c-lemmas world)))
        (strip-cars (table-alist 'c-hints world))))
