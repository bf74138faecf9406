; List segments, and the lemmas about them that the search instantiates.
;
; A list starts at the pointer (b, o). Its links lie `d' cells into each node, in the memories mb and mo.
(in-package "ACL2")
(include-book "facts")
(include-book "walks")

(defmacro c-pointer (b o) `(cons (ifix ,b) (ifix ,o)))
(defmacro c-links (mb mo) `(list* (ifix d) ,mb ,mo))

; The two parts of the pointer to node i.
(defund c-node-block (b o i d mb mo)
  (car (c-walk (c-pointer b o) (ifix i) (c-links mb mo))))

(defund c-node-offset (b o i d mb mo)
  (cdr (c-walk (c-pointer b o) (ifix i) (c-links mb mo))))

; How many links lead to (qb, qo), or -1 if none do.
(defund c-distance (b o qb qo d mb mo)
  (c-steps-within 40 (c-pointer b o) (c-pointer qb qo) (c-links mb mo)))

(defund c-relinked (b o from n d mb mo lb lo)
  (c-changed-link (c-pointer b o) (ifix from) (ifix n) (c-links mb mo) (c-links lb lo)))

; Binds xb and xo to node i of the list, in the body.
(defmacro c-at-node (i body)
  `(let ((xb (ifix (c-node-block b o ,i d mb mo))) (xo (ifix (c-node-offset b o ,i d mb mo))))
     ,body))

(defmacro c-node-is (i yb yo)
  `(and (equal (ifix (c-node-block b o ,i d mb mo)) ,yb) (equal (ifix (c-node-offset b o ,i d mb mo)) ,yo)))

; That node i of the list is node j of the one at (rb, ro), whose links are in lb and lo.
(defmacro c-shared (i j)
  `(c-node-is ,i (ifix (c-node-block rb ro ,j d lb lo)) (ifix (c-node-offset rb ro ,j d lb lo))))

; That one of the nodes from `from' up to n has another link in lb and lo.
(defmacro c-some-relinked ()
  '(let ((w (ifix (c-relinked b o from n d mb mo lb lo))))
     (and (<= from w) (< w n)
          (c-at-node w (not (and (equal (ifix (c-cell xb (+ xo d) lb)) (ifix (c-cell xb (+ xo d) mb)))
                                 (equal (ifix (c-cell xb (+ xo d) lo)) (ifix (c-cell xb (+ xo d) mo)))))))))

(local (defthm walk-gives-integers
         (implies (and (integerp (car p)) (integerp (cdr p)))
                  (and (integerp (car (c-walk p i links))) (integerp (cdr (c-walk p i links)))))
         :hints (("Goal" :expand (c-walk p i links) :in-theory (enable c-link)))))

(local (defthm walk-gives-a-pair
         (implies (consp p) (consp (c-walk p i links)))
         :rule-classes :type-prescription
         :hints (("Goal" :expand (c-walk p i links)))))

(local (defthm equal-walks
         (implies (and (consp p) (consp r) (equal (car (c-walk p i links)) (car (c-walk r j others))))
                  (equal (equal (cdr (c-walk p i links)) (cdr (c-walk r j others)))
                         (equal (c-walk p i links) (c-walk r j others))))))

(local (defthm sum-cancels (equal (+ j (- j) n) (fix n))))
(local (defthm ifix-of-an-integer (implies (integerp x) (equal (ifix x) x))))
(local (in-theory (e/d (c-node-block c-node-offset c-distance c-relinked) (ifix))))

(c-theorem c-node-unfolds (b o i d)
  (if (<= i 0)
      (c-node-is i b o)
    (c-at-node (- i 1) (c-node-is i (ifix (c-cell xb (+ xo d) mb)) (ifix (c-cell xb (+ xo d) mo)))))
  :hints (("Goal" :in-theory (enable c-link) :expand (c-walk (c-pointer b o) (ifix i) (c-links mb mo)))))
(c-rule c-node-block c-node-unfolds :triggers ((1 (:positive (0 (i . 1))) (:original)) (4 (:positive (0 (i . 1))))))

(c-theorem c-first-node (b o i d)
  (implies (<= i 0) (c-node-is i b o))
  :hints (("Goal" :expand (c-walk (c-pointer b o) (ifix i) (c-links mb mo)))))
(c-rule c-node-block c-first-node :triggers ((0 (:positive (1 (i . -1))))))

; A list may be an earlier one with a node in front, or another may start at its second node.
(c-theorem c-second-node (b o d)
  (c-node-is 1 (ifix (c-cell b (+ o d) mb)) (ifix (c-cell b (+ o d) mo)))
  :hints (("Goal" :in-theory (enable c-link) :expand ((:free (p links) (c-walk p 1 links)) (:free (p links) (c-walk p 0 links))))))
(c-rule c-distance c-second-node
        :triggers ((0 (c-distance nil nil nil nil (0 (d . 1)) lb lo) (:distinct mb lb) (:no-later lb mb))
                   (0 (c-cell (0 (b . 1)) nil mb (0 (rb . 1))) (c-distance (0 (rb . 1)) nil nil nil (0 (d . 1)) nil nil))))

(c-theorem c-next-node (b o i d)
  (implies (<= 0 i)
           (c-at-node i (c-node-is (+ i 1) (ifix (c-cell xb (+ xo d) mb)) (ifix (c-cell xb (+ xo d) mo)))))
  :hints (("Goal" :in-theory (enable c-link) :expand (c-walk (c-pointer b o) (+ 1 (ifix i)) (c-links mb mo)))))
(c-rule c-node-block c-next-node
        :triggers ((1 (c-node-block (0 (b . 1)) (0 (o . 1)) (0 (i . 1)) (0 (d . 1)) mb mo (0 (xb . 1)))
                      (c-cell (0 (xb . 1)) nil mb) (:original))))

(c-theorem c-segment-ends (b o qb qo d)
  (let ((n (ifix (c-distance b o qb qo d mb mo))))
    (and (<= -1 n) (c-node-is 0 b o) (implies (<= 0 n) (c-node-is n qb qo))))
  :hints (("Goal" :expand (c-walk (c-pointer b o) 0 (c-links mb mo))
           :use (:instance c-steps-arrive (p (c-pointer b o)) (q (c-pointer qb qo)) (links (c-links mb mo))))))
(c-rule c-distance c-segment-ends)

(c-theorem c-segment-ends-at-once (b o qb qo d i)
  (let ((n (ifix (c-distance b o qb qo d mb mo))))
    (implies (and (<= 0 i) (c-node-is i qb qo)) (and (<= 0 n) (<= n i))))
  :hints (("Goal" :use (:instance c-steps-are-fewest
                                  (p (c-pointer b o)) (q (c-pointer qb qo)) (i (ifix i)) (links (c-links mb mo))))))
(c-rule c-distance c-segment-ends-at-once
        :triggers ((0 (c-node-block (0 (b . 1)) (0 (o . 1)) (0 (i . 1)) (0 (d . 1)) mb mo))))

(c-theorem c-nodes-differ (b o qb qo d i j)
  (implies (and (<= 0 i) (< i j) (<= j (ifix (c-distance b o qb qo d mb mo))))
           (c-at-node i (not (c-node-is j xb xo))))
  :hints (("Goal" :use (:instance c-no-node-twice (p (c-pointer b o)) (q (c-pointer qb qo))
                                  (i (ifix i)) (j (ifix j)) (links (c-links mb mo))))))

; It is needed where the values put two nodes in one block, and soonest if that block is written or freed.
(defmacro c-differ-rule ()
  (let ((two '((c-node-block (0 (b . 1)) (0 (o . 1)) (0 (i . 1)) (0 (d . 1)) mb mo (0 (xb . 1)))
               (c-node-block (0 (b . 1)) (0 (o . 1)) (0 (j . 1)) (0 (d . 1)) mb mo (0 (xb . 1)))
               (:positive (0 (j . 1) (i . -1))))))
    `(c-rule c-distance c-nodes-differ
             :triggers ((1 ,@two (c-put (0 (xb . 1)) nil nil nil)) (1 ,@two (c-put (0) (0 (xb . 1)) (0) nil)) (3 ,@two)))))
(c-differ-rule)

(local (defthm equal-links
         (equal (equal (c-link p (list* d mb mo)) (c-link p (list* d lb lo)))
                (and (equal (c-cell (car p) (+ (cdr p) d) mb) (c-cell (car p) (+ (cdr p) d) lb))
                     (equal (c-cell (car p) (+ (cdr p) d) mo) (c-cell (car p) (+ (cdr p) d) lo))))
         :hints (("Goal" :in-theory (enable c-link)))))

; The frame lemma. Another list, or this one in another state, joins the segment at its own node c.
; It shares the rest of the segment, unless a link there has changed.
(c-theorem c-segment-frame (b o qb qo d rb ro from c j)
  (let ((n (ifix (c-distance b o qb qo d mb mo))))
    (implies (and (<= 0 from) (<= 0 c) (<= c j) (<= (+ from (- j c)) n) (c-shared from c))
             (c-any (c-shared (+ from (- j c)) j) (c-some-relinked))))
  :hints (("Goal" :use ((:instance c-walks-agree
                                   (p (c-pointer b o)) (r (c-pointer rb ro)) (from (ifix from)) (c (ifix c))
                                   (k (- (ifix j) (ifix c))) (links (c-links mb mo)) (others (c-links lb lo))
                                   (n (c-steps (c-pointer b o) (c-pointer qb qo) (c-links mb mo))))
                        (:instance c-changed-link-differs
                                   (p (c-pointer b o)) (from (ifix from)) (links (c-links mb mo)) (others (c-links lb lo))
                                   (n (c-steps (c-pointer b o) (c-pointer qb qo) (c-links mb mo))))))))

; So it reaches the end of the segment.
(c-theorem c-segment-frame-at-end (b o qb qo d rb ro from c)
  (let ((n (ifix (c-distance b o qb qo d mb mo))))
    (implies (and (<= 0 from) (<= 0 c) (<= from n) (c-shared from c))
             (c-any (c-shared n (+ c (- n from))) (c-some-relinked))))
  :hints (("Goal" :use (:instance c-segment-frame
                                  (j (+ (ifix c) (- (c-distance b o qb qo d mb mo) (ifix from))))))))

; The lists may start together in two states, or the other at a later node, or at one node before, or further before.
(defmacro c-frame-rule (theorem other &rest tests)
  (let ((both `((c-distance (0 (b . 1)) (0 (o . 1)) (0 (qb . 1)) (0 (qo . 1)) (0 (d . 1)) mb mo (0 (n . 1)))
                (:positive (1 (n . 1))) ,other (:original) (:no-later mb lb))))
    `(c-rule c-distance ,theorem
             :triggers ((1 ,@both (:distinct mb lb) (:is (0 (b . 1) (rb . -1))) (:is (0 (from . 1))) (:is (0 (c . 1)))
                           ,@tests)
                        (1 ,@both (:distinct b rb)
                           (c-node-block (0 (b . 1)) (0 (o . 1)) (0 (from . 1)) (0 (d . 1)) mb mo (0 (rb . 1)))
                           (:original) (:positive (0 (from . 1))) (:is (0 (c . 1))) ,@tests)
                        (1 ,@both (:distinct mb lb) (:is (-1 (c . 1))) (:is (0 (from . 1)))
                           (c-node-block (0 (rb . 1)) (0 (ro . 1)) (1) (0 (d . 1)) lb lo (0 (b . 1))) ,@tests)
                        (4 ,@both (:distinct b rb) (:is (0 (from . 1)))
                           (c-node-block (0 (rb . 1)) (0 (ro . 1)) (0 (c . 1)) (0 (d . 1)) lb lo (0 (b . 1)))
                           (:original) (:positive (0 (c . 1))) ,@tests)))))

(c-frame-rule c-segment-frame (c-node-block (0 (rb . 1)) (0 (ro . 1)) (0 (j . 1)) (0 (d . 1)) lb lo)
              (:positive (0 (j . 1))))
(c-frame-rule c-segment-frame-at-end (c-distance (0 (rb . 1)) (0 (ro . 1)) nil nil (0 (d . 1)) lb lo)
              (:positive (1 (n . 1) (from . -1))))

; A proof that follows the links itself is quicker without the frame lemmas.
(defmacro c-without-frames (event)
  `(encapsulate ()
     (local (c-rule c-distance c-second-node :triggers nil))
     (local (c-rule c-distance c-segment-frame :triggers nil))
     (local (c-rule c-distance c-segment-frame-at-end :triggers nil))
     ,event))
