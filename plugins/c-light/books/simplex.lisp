; The simplex method for bounds on variables (Dutertre and de Moura). A tableau is never changed in
; place, so going back to an earlier one costs nothing. Variables are natural numbers.
(in-package "ACL2")
(program)

; A map from natural numbers is (value-of-0 even-keys . odd-keys).
(defun c-lookup (key map)
  (declare (type (unsigned-byte 28) key))
  (cond ((null map) nil)
        ((eql key 0) (car map))
        ((eql (logand key 1) 0) (c-lookup (ash key -1) (cadr map)))
        (t (c-lookup (ash key -1) (cddr map)))))

(defun c-store (key value map)
  (declare (type (unsigned-byte 28) key))
  (cond ((eql key 0) (cons value (cdr map)))
        ((eql (logand key 1) 0) (list* (car map) (c-store (ash key -1) value (cadr map)) (cddr map)))
        (t (list* (car map) (cadr map) (c-store (ash key -1) value (cddr map))))))

; `rows' pairs each basic variable with its row, a sorted list of (variable . coefficient).
; A bound is (limit . reason).
(defrec c-tableau ((rows . values) lowers . uppers) t)

(defconst *c-empty-tableau* (make c-tableau))

; Variables start far apart, so that few terms are equal by accident.
(defun c-value-in (x values)
  (declare (type (unsigned-byte 28) x))
  (or (c-lookup x values) (+ 3 (* 41 x))))

(defun c-value (x tableau)
  (c-value-in x (access c-tableau tableau :values)))

; k * row + other
(defun c-add-rows (k row other)
  (cond ((endp row) other)
        ((or (endp other) (< (caar row) (caar other)))
         (acons (caar row) (* k (cdar row)) (c-add-rows k (cdr row) other)))
        ((< (caar other) (caar row)) (cons (car other) (c-add-rows k row (cdr other))))
        (t (let ((sum (+ (* k (cdar row)) (cdar other))) (more (c-add-rows k (cdr row) (cdr other))))
             (if (eql sum 0) more (acons (caar row) sum more))))))

(defun c-row-value (row values)
  (if (endp row) 0 (+ (* (cdar row) (c-value-in (caar row) values)) (c-row-value (cdr row) values))))

(defun c-row-over-nonbasic (sum rows)
  (and sum
       (let ((basic (assoc (caar sum) rows)))
         (c-add-rows (cdar sum) (if basic (cdr basic) (acons (caar sum) 1 nil))
                     (c-row-over-nonbasic (cdr sum) rows)))))

; Makes x stand for the sum, unless it already does.
(defun c-define-sum (x sum tableau)
  (let ((values (access c-tableau tableau :values)) (rows (access c-tableau tableau :rows)))
    (if (c-lookup x values)
        tableau
      (change c-tableau tableau
              :rows (acons x (c-row-over-nonbasic sum rows) rows)
              :values (c-store x (c-row-value sum values) values)))))

; The values after the nonbasic variable x has moved.
(defun c-move (x distance rows values)
  (if (endp rows)
      (c-store x (+ distance (c-value-in x values)) values)
    (let ((entry (assoc x (cdar rows))) (basic (caar rows)))
      (c-move x distance (cdr rows)
              (if entry (c-store basic (+ (* (cdr entry) distance) (c-value-in basic values)) values) values)))))

(defun c-bound-of (x upper tableau)
  (c-lookup x (if upper (access c-tableau tableau :uppers) (access c-tableau tableau :lowers))))

(defun c-beyond (value upper limit)
  (if upper (< limit value) (< value limit)))

; Gives (mv conflict tableau). A conflict is a list of (reason . weight).
(defun c-add-bound (x upper limit reason tableau)
  (let ((own (c-bound-of x upper tableau)) (opposite (c-bound-of x (not upper) tableau)))
    (cond ((and own (not (c-beyond (car own) upper limit))) (mv nil tableau))
          ((and opposite (c-beyond (car opposite) upper limit))
           (mv (list (cons reason 1) (cons (cdr opposite) 1)) tableau))
          (t (let* ((rows (access c-tableau tableau :rows))
                    (values (access c-tableau tableau :values))
                    (value (c-value-in x values))
                    (values (if (and (c-beyond value upper limit) (not (assoc x rows)))
                                (c-move x (- limit value) rows values)
                              values))
                    (bound (cons limit reason)))
               (mv nil
                   (if upper
                       (change c-tableau tableau :values values
                               :uppers (c-store x bound (access c-tableau tableau :uppers)))
                     (change c-tableau tableau :values values
                             :lowers (c-store x bound (access c-tableau tableau :lowers))))))))))

(defun c-breaks (x upper tableau)
  (let ((bound (c-bound-of x upper tableau)))
    (and bound (c-beyond (c-value x tableau) upper (car bound)))))

; Always taking the least variable (Bland's rule) makes the method end.
(defun c-least-broken-row (rows least tableau)
  (cond ((endp rows) least)
        ((and (or (not least) (< (caar rows) (car least)))
              (or (c-breaks (caar rows) t tableau) (c-breaks (caar rows) nil tableau)))
         (c-least-broken-row (cdr rows) (car rows) tableau))
        (t (c-least-broken-row (cdr rows) least tableau))))

; The bound that stops an entry of a row from making the row's value smaller, if `lower', or larger.
(defun c-blocking-bound (entry lower tableau)
  (let ((bound (c-bound-of (car entry) (if (< 0 (cdr entry)) (not lower) lower) tableau)))
    (and bound (= (car bound) (c-value (car entry) tableau)) bound)))

(defun c-free-entry (row lower tableau)
  (and row
       (if (c-blocking-bound (car row) lower tableau) (c-free-entry (cdr row) lower tableau) (car row))))

(defun c-blocking-reasons (row lower tableau)
  (and row
       (acons (cdr (c-blocking-bound (car row) lower tableau)) (abs (cdar row))
              (c-blocking-reasons (cdr row) lower tableau))))

; `zero' is a row whose value is 0, and in which x has the coefficient -1.
(defun c-eliminate (x zero rows)
  (and rows
       (let ((entry (assoc x (cdar rows))))
         (cons (if entry (cons (caar rows) (c-add-rows (cdr entry) zero (cdar rows))) (car rows))
               (c-eliminate x zero (cdr rows))))))

(defun c-pivot (basic row entry limit tableau)
  (let ((x (car entry))
        (rows (access c-tableau tableau :rows))
        (zero (c-add-rows (/ -1 (cdr entry)) (c-add-rows -1 (acons basic 1 nil) row) nil)))
    (change c-tableau tableau
            :values (c-move x (/ (- limit (c-value basic tableau)) (cdr entry))
                            rows (access c-tableau tableau :values))
            :rows (acons x (remove1-assoc x zero) (c-eliminate x zero (remove1-assoc basic rows))))))

; Finds values within all bounds. Gives (mv conflict tableau work).
(defun c-repair (tableau work)
  (let* ((rows (access c-tableau tableau :rows)) (broken (c-least-broken-row rows nil tableau)))
    (if (not broken)
        (mv nil tableau work)
      (let* ((upper (c-breaks (car broken) t tableau))
             (bound (c-bound-of (car broken) upper tableau))
             (entry (c-free-entry (cdr broken) upper tableau)))
        (if entry
            (c-repair (c-pivot (car broken) (cdr broken) entry (car bound) tableau) (+ work (len rows)))
          (mv (acons (cdr bound) 1 (c-blocking-reasons (cdr broken) upper tableau)) tableau work))))))
