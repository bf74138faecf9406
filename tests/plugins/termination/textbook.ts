// Ordinary functions that need a measure. `@` marks where it belongs, and `^` where any other event does.

const NATS = (...names: string[]) => `(and ${names.map((name) => `(natp ${name})`).join(' ')})`;

export const SEARCH = `(defun find-key (key v low high) @
  (if (and ${NATS('low', 'high')} (<= low high))
      (let ((mid (ash (+ low high) -1)))
        (cond ((equal (nth mid v) key) mid)
              ((< key (nth mid v)) (find-key key v low (1- mid)))
              (t (find-key key v (1+ mid) high))))
    nil))`;
export const GRID = `(defun grid (i j k n) @
  (cond ((not ${NATS('i', 'j', 'k', 'n')}) 0)
        ((>= i n) 0)
        ((>= j i) (grid (+ i 1) 0 0 n))
        ((>= k j) (grid i (+ j 1) 0 n))
        (t (+ 1 (grid i j (+ k 1) n)))))`;
export const QUICKSORT = `(defund below (p x)
  (cond ((endp x) nil) ((< (car x) p) (cons (car x) (below p (cdr x)))) (t (below p (cdr x)))))
(defund above (p x)
  (cond ((endp x) nil) ((< (car x) p) (above p (cdr x))) (t (cons (car x) (above p (cdr x))))))
^(defun qsort (x) @
  (if (endp x) nil (append (qsort (below (car x) (cdr x))) (list (car x)) (qsort (above (car x) (cdr x))))))`;
export const COUNTDOWN = `(defun countdown (n acc) @
  (declare (xargs :guard (and (natp n) (true-listp acc))))
  (if (= n 0) acc (countdown (- n 1) (cons n acc))))`;

export const TEXTBOOK = {
  'binary search': SEARCH,
  'bisection of an open range': `(defun bisect (n lo hi) @
    (if (and ${NATS('lo', 'hi')} (< (+ lo 1) hi))
        (let ((mid (floor (+ lo hi) 2))) (if (<= (* mid mid) n) (bisect n mid hi) (bisect n lo mid)))
      lo))`,
  'three nested loops': GRID,
  'nested loops that count down': `(defun down (i j) @
    (cond ((zp i) 0) ((zp j) (down (- i 1) (* i i))) (t (+ 1 (down i (- j 1))))))`,
  'an integer cube root': `(defun cube-root (r n) @
    (if (and ${NATS('r', 'n')} (< (* r r r) n)) (cube-root (+ r 1) n) r))`,
  'trial division': `(defun least-factor (d n) @
    (cond ((not (and ${NATS('d', 'n')} (<= 2 d) (<= (* d d) n))) n)
          ((equal (mod n d) 0) d)
          (t (least-factor (+ d 1) n))))`,
  'a doubling counter':
    '(defun power-above (p n) @ (if (and (posp p) (natp n) (<= p n)) (power-above (* 2 p) n) p))',
  'two indices that meet': `(defun palindromep (v i j) @
    (if (and (integerp i) (integerp j) (< i j)) (and (equal (nth i v) (nth j v)) (palindromep v (+ i 1) (- j 1))) t))`,
  'a merge by indices': `(defun merge-at (a i b j) @
    (cond ((not (and ${NATS('i', 'j')} (< i (len a)) (< j (len b)))) nil)
          ((< (nth i a) (nth j b)) (cons (nth i a) (merge-at a (+ i 1) b j)))
          (t (cons (nth j b) (merge-at a i b (+ j 1))))))`,
  'a descent of a heap': `(defun sift (v i n) @
    (cond ((not (and ${NATS('i', 'n')} (< i n))) i)
          ((< (nth (+ 1 (* 2 i)) v) (nth (+ 2 (* 2 i)) v)) (sift v (+ 1 (* 2 i)) n))
          (t (sift v (+ 2 (* 2 i)) n))))`,
  'a trade between two piles': `(defun trade (a b) @
    (cond ((not ${NATS('a', 'b')}) 0)
          ((< 1 a) (trade (- a 2) (+ b 1)))
          ((< 1 b) (trade (+ a 1) (- b 2)))
          (t (+ a b))))`,
  'types from recognizers': `(defund indexp (x) (signed-byte-p 32 x)) (in-theory (enable indexp))
    (defun span (i n) @ (if (and (indexp i) (integer-range-p 0 1000 n) (<= i n)) (cons i (span (+ i 3) n)) nil))`,
  'a disabled test': `(defund donep (i n) (or (not (natp i)) (not (natp n)) (<= n i)))
    ^(defun upto (i n) @ (if (donep i n) nil (cons i (upto (+ i 1) n))))`,
  'a scan of a string': `(defun skip-blanks (s i) @
    (if (and (stringp s) (natp i) (< i (length s)) (eql (char s i) #\\Space)) (skip-blanks s (+ i 1)) i))`,
  'a stack of trees': `(defun tips (stack) @
    (cond ((atom stack) 0)
          ((consp (car stack)) (tips (cons (caar stack) (cons (cdar stack) (cdr stack)))))
          (t (+ 1 (tips (cdr stack))))))`,
  'a queue of two lists': `(defun dequeue-all (front back) @
    (cond ((consp front) (cons (car front) (dequeue-all (cdr front) back)))
          ((consp back) (dequeue-all (cons (car back) front) (cdr back)))
          (t nil)))`,
  'a flag that picks the phase': `(defun phases (flag n) @
    (cond ((zp n) 0) ((eq flag :start) (phases :run n)) (t (phases :start (- n 1)))))`,
  quicksort: QUICKSORT,
  'merge sort by alternate items': `(defun msort (x) @
    (if (endp (cdr x)) x (merge-lexorder (msort (evens x)) (msort (odds x)) nil)))`,
  'a tokenizer': `(defund word (x)
      (if (or (endp x) (eql (car x) #\\Space)) (mv nil x) (mv-let (w rest) (word (cdr x)) (mv (cons (car x) w) rest))))
    ^(defun words (x) @
      (cond ((endp x) nil)
            ((eql (car x) #\\Space) (words (cdr x)))
            (t (mv-let (w rest) (word x) (cons w (words rest))))))`,
  "Euclid's algorithm": '(defun euclid (a b) @ (if (or (zp b) (not (natp a))) a (euclid b (mod a b))))',
  'a mutual recursion over indices': `(mutual-recursion
    (defun rows (i n) @ (if (and ${NATS('i', 'n')} (< i n)) (cells i 0 n) nil))
    (defun cells (i j n) @
      (cond ((not (and ${NATS('i', 'j', 'n')} (< i n))) nil) ((< j n) (cons j (cells i (+ j 1) n))) (t (rows (+ i 1) n)))))`,
};
