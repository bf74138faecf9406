; What a session of trials needs. No generated book includes this one.
(in-package "ACL2")
(include-book "runtime")
(program)

; As in tactic.lisp, which a session need not include.
(defmacro c-measure-theory ()
  '(union-theories '(o-p o< o-finp natp posp nfix fix) (theory 'minimal-theory)))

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
