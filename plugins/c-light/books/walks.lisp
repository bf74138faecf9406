; Following links. A pointer is (block . offset), and the links of a state are (field blocks . offsets): the
; place of the link in a node, and the two memories that hold it.
(in-package "ACL2")
(include-book "memory")

(defund c-link (p links)
  (cons (c-cell (car p) (+ (cdr p) (car links)) (cadr links))
        (c-cell (car p) (+ (cdr p) (car links)) (cddr links))))

(defun c-walk (p i links)
  (if (zp i) p (c-link (c-walk p (1- i) links) links)))

; The least number of steps below n that lead from p to q, or nil.
(defun c-first-visit (p q n links)
  (and (not (zp n))
       (or (c-first-visit p q (1- n) links)
           (and (equal (c-walk p (1- n) links) q) (1- n)))))

(defchoose c-some-visit (n) (p q links)
  (and (natp n) (equal (c-walk p n links) q)))

; The least number of steps that lead from p to q, or -1.
(defund c-steps (p q links)
  (or (c-first-visit p q (+ 1 (nfix (c-some-visit p q links))) links) -1))

(local (defun down (n) (if (zp n) 0 (down (1- n)))))

(local (defthm walk-further
         (implies (and (natp i) (natp j))
                  (equal (c-walk (c-walk p i links) j links) (c-walk p (+ i j) links)))
         :hints (("Goal" :induct (down j) :expand ((c-walk p (+ i j) links))))))

(local (defthm first-visit-arrives
         (let ((i (c-first-visit p q n links)))
           (implies i (and (natp i) (< i n) (equal (c-walk p i links) q))))
         :rule-classes nil))

(local (defthm first-visit-is-first
         (implies (and (natp i) (natp n) (< i n) (equal (c-walk p i links) q))
                  (and (c-first-visit p q n links) (<= (c-first-visit p q n links) i)))
         :rule-classes nil
         :hints (("Goal" :induct (down n) :in-theory (disable c-walk))
                 ("Subgoal *1/2" :use (:instance first-visit-arrives (n (1- n)))))))

(in-theory (disable c-walk c-first-visit))

(defthm c-steps-arrive
  (let ((n (c-steps p q links)))
    (and (<= -1 n) (implies (<= 0 n) (equal (c-walk p n links) q))))
  :rule-classes nil
  :hints (("Goal" :in-theory (enable c-steps)
           :use (:instance first-visit-arrives (n (+ 1 (nfix (c-some-visit p q links))))))))

(defthm c-steps-is-an-integer
  (integerp (c-steps p q links))
  :rule-classes :type-prescription
  :hints (("Goal" :in-theory (enable c-steps)
           :use (:instance first-visit-arrives (n (+ 1 (nfix (c-some-visit p q links))))))))

(defthm c-steps-are-fewest
  (implies (and (natp i) (equal (c-walk p i links) q))
           (and (<= 0 (c-steps p q links)) (<= (c-steps p q links) i)))
  :rule-classes nil
  :hints (("Goal" :in-theory (enable c-steps)
           :use ((:instance c-some-visit (n i))
                 (:instance first-visit-arrives (n (+ 1 (c-some-visit p q links))))
                 (:instance first-visit-is-first (n (+ 1 (c-some-visit p q links))))
                 (:instance first-visit-is-first (n (+ 1 (c-some-visit p q links))) (i (c-some-visit p q links)))))))

(local (defthm sum-cancels (equal (+ j (- j) n) (fix n))))

(defthm c-no-node-twice
  (implies (and (natp i) (natp j) (< i j) (<= j (c-steps p q links)))
           (not (equal (c-walk p i links) (c-walk p j links))))
  :rule-classes nil
  :hints (("Goal" :in-theory (disable walk-further)
           :use (c-steps-arrive
                 (:instance walk-further (j (- (c-steps p q links) j)))
                 (:instance walk-further (i j) (j (- (c-steps p q links) j)))
                 (:instance c-steps-are-fewest (i (+ i (- (c-steps p q links) j))))))))

; The same number in a form that can be run, if q or a cycle comes within n steps.
(defund c-steps-within (n p q links)
  (cond ((c-first-visit p q n links))
        ((c-first-visit p (c-walk p n links) n links) -1)
        (t (c-steps p q links))))

(defthm c-steps-within-is-c-steps
  (implies (natp n) (equal (c-steps-within n p q links) (c-steps p q links)))
  :hints (("Goal" :in-theory (enable c-steps-within)
           :use (first-visit-arrives
                 c-steps-arrive
                 (:instance first-visit-is-first (i (c-steps p q links)))
                 (:instance c-steps-are-fewest (i (c-first-visit p q n links)))
                 (:instance first-visit-arrives (q (c-walk p n links)))
                 (:instance c-no-node-twice (i (c-first-visit p (c-walk p n links) n links)) (j n))))))

; A node from `from' up to n whose link differs in the two states, or -1.
(defun c-changed-link (p from n links others)
  (cond ((or (zp n) (<= n (nfix from))) -1)
        ((equal (c-link (c-walk p (1- n) links) links) (c-link (c-walk p (1- n) links) others))
         (c-changed-link p from (1- n) links others))
        (t (1- n))))

(defthm c-changed-link-differs
  (let ((w (c-changed-link p from n links others)))
    (implies (and (natp from) (<= 0 w))
             (and (<= from w) (< w n)
                  (not (equal (c-link (c-walk p w links) links) (c-link (c-walk p w links) others))))))
  :rule-classes nil)

(local (defthm unchanged-link
         (implies (and (< (c-changed-link p from n links others) 0)
                       (natp from) (natp i) (natp n) (<= from i) (< i n))
                  (equal (c-link (c-walk p i links) others) (c-link (c-walk p i links) links)))
         :hints (("Goal" :induct (down n)))))

; The frame lemma: a walk that joins a list stays on it, as far as its links are unchanged.
(defthm c-walks-agree
  (implies (and (natp from) (natp c) (natp k) (natp n) (<= (+ from k) n)
                (equal (c-walk r c others) (c-walk p from links))
                (< (c-changed-link p from n links others) 0))
           (equal (c-walk r (+ c k) others) (c-walk p (+ from k) links)))
  :rule-classes nil
  :hints (("Goal" :induct (down k) :in-theory (disable c-changed-link))
          ("Subgoal *1/2" :expand ((c-walk r (+ c k) others) (c-walk p (+ from k) links)))))

(in-theory (disable c-changed-link))
