; The machine state: 32 registers, a pc, 2^32 bytes of memory and a halt status.
; It is a record, and any object counts as one, so the theorems need no hypothesis about it.

(in-package "RV32")

(include-book "misc/records" :dir :system)
(local (include-book "arithmetic-5/top" :dir :system))

;; Words

(defun u32p (x)
  (declare (xargs :guard t))
  (and (integerp x) (<= 0 x) (< x #x100000000)))

(defund u32 (x)
  (declare (xargs :guard t))
  (mod (ifix x) #x100000000))

(defthm natp-of-u32
  (natp (u32 x))
  :rule-classes :type-prescription
  :hints (("Goal" :in-theory (enable u32))))

(defthm u32-bound
  (< (u32 x) #x100000000)
  :rule-classes :linear
  :hints (("Goal" :in-theory (enable u32))))

(defthm u32-of-word
  (implies (and (integerp x) (<= 0 x) (< x #x100000000))
           (equal (u32 x) x))
  :hints (("Goal" :in-theory (enable u32))))

(defthm u32-of-sum-with-u32
  (implies (and (integerp x) (integerp y))
           (and (equal (u32 (+ x (u32 y))) (u32 (+ x y)))
                (equal (u32 (+ (u32 y) x)) (u32 (+ y x)))
                (equal (u32 (+ x (- (u32 y)))) (u32 (- x y)))
                (equal (u32 (+ (- (u32 y)) x)) (u32 (- x y)))))
  :hints (("Goal" :in-theory (enable u32))))

;; Cells
;;
;; A cell holds a number below LIMIT. Zero is stored as whatever was there before any number was, which
;; is normally nil: memory stays sparse, and storing what was just read changes nothing in any object.

(defun filledp (limit cell)
  (declare (xargs :guard (posp limit)))
  (and (consp cell)
       (posp (car cell))
       (< (car cell) limit)
       (not (filledp limit (cdr cell)))))

(defund cell-value (limit cell)
  (declare (xargs :guard (posp limit)))
  (if (filledp limit cell) (car cell) 0))

(defund cell-with (limit value cell)
  (declare (xargs :guard (and (posp limit) (natp value))))
  (let ((empty (if (filledp limit cell) (cdr cell) cell)))
    (if (and (posp value) (< value limit)) (cons value empty) empty)))

(local
 (encapsulate ()
   (local (in-theory (enable cell-value cell-with)))
   (defthm natp-of-cell-value
     (natp (cell-value limit cell))
     :rule-classes :type-prescription)
   (defthm cell-value-bound
     (implies (posp limit) (< (cell-value limit cell) limit))
     :rule-classes :linear)
   (defthm cell-value-of-cell-with
     (implies (and (natp value) (< value limit))
              (equal (cell-value limit (cell-with limit value cell)) value)))
   (defthm cell-with-twice
     (equal (cell-with limit v (cell-with limit w cell)) (cell-with limit v cell)))
   (defthm cell-with-its-value
     (equal (cell-with limit (cell-value limit cell) cell) cell))))

;; Bytes of memory
;;
;; A record takes linear time to search, so memory is a tree of small ones. The key at each level is a
;; longer prefix of the address.

(defun tree-get (depth address tree)
  (declare (xargs :guard (and (natp depth) (natp address))))
  (if (zp depth)
      (g address tree)
    (tree-get (1- depth) address (g (ash address (* -4 depth)) tree))))

(defun tree-set (depth address cell tree)
  (declare (xargs :guard (and (natp depth) (natp address))))
  (if (zp depth)
      (s address cell tree)
    (let ((key (ash address (* -4 depth))))
      (s key (tree-set (1- depth) address cell (g key tree)) tree))))

(local
 (encapsulate ()
   (local (in-theory (union-theories '(tree-get tree-set acl2::g-of-s-redux acl2::s-same-g acl2::s-same-s
                                                acl2::s-diff-s)
                                     (theory 'minimal-theory))))
   (defthm tree-get-of-tree-set
     (equal (tree-get depth a (tree-set depth b cell tree))
            (if (equal a b) cell (tree-get depth a tree)))
     :hints (("Goal" :induct (tree-get depth a tree)
                     :expand ((:free (a c tree) (tree-set depth a c tree))
                              (:free (tree) (tree-get depth a tree))))))
   (defthm tree-set-twice
     (equal (tree-set depth a c (tree-set depth a d tree)) (tree-set depth a c tree))
     :hints (("Goal" :induct (tree-get depth a tree)
                     :expand ((:free (a c tree) (tree-set depth a c tree))))))
   (defthm tree-set-commutes
     (implies (not (equal a b))
              (equal (tree-set depth b d (tree-set depth a c tree))
                     (tree-set depth a c (tree-set depth b d tree))))
     :rule-classes ((:rewrite :loop-stopper ((b a))))
     :hints (("Goal" :induct (tree-get depth a tree)
                     :expand ((:free (a c tree) (tree-set depth a c tree))))))
   (defthm tree-set-of-tree-get
     (equal (tree-set depth a (tree-get depth a tree) tree) tree))))

(in-theory (disable tree-get tree-set))

(defun rd-byte (address m)
  (declare (xargs :guard t))
  (cell-value 256 (tree-get 4 (u32 address) m)))

(defun wr-byte (address value m)
  (declare (xargs :guard t))
  (let ((address (u32 address)))
    (tree-set 4 address (cell-with 256 (mod (ifix value) 256) (tree-get 4 address m)) m)))

(defthm natp-of-rd-byte
  (natp (rd-byte a m))
  :rule-classes :type-prescription)

(defthm rd-byte-bound
  (< (rd-byte a m) 256)
  :rule-classes :linear)

(defthm rd-byte-of-wr-byte
  (equal (rd-byte a (wr-byte b v m))
         (if (equal (u32 a) (u32 b)) (mod (ifix v) 256) (rd-byte a m))))

(defthm wr-byte-twice
  (equal (wr-byte a v (wr-byte a w m)) (wr-byte a v m)))

(defthm wr-byte-commutes
  (implies (not (equal (u32 a) (u32 b)))
           (equal (wr-byte b w (wr-byte a v m)) (wr-byte a v (wr-byte b w m))))
  :rule-classes ((:rewrite :loop-stopper ((b a)))))

(defthm wr-byte-of-what-is-there
  (implies (equal (mod (ifix v) 256) (rd-byte a m))
           (equal (wr-byte a v m) m))
  :hints (("Goal" :use ((:instance cell-with-its-value (limit 256) (cell (tree-get 4 (u32 a) m))))
                  :in-theory '(wr-byte rd-byte tree-set-of-tree-get))))

(in-theory (disable rd-byte wr-byte))

;; Little-endian values of N bytes. Addresses wrap.

(defun rd-mem (n address m)
  (declare (xargs :guard (and (natp n) (integerp address))))
  (if (zp n)
      0
    (+ (rd-byte address m) (* 256 (rd-mem (1- n) (1+ address) m)))))

(defun wr-mem (n address value m)
  (declare (xargs :guard (and (natp n) (integerp address) (integerp value))))
  (if (zp n)
      m
    (wr-byte address value (wr-mem (1- n) (1+ address) (floor value 256) m))))

; The N bytes at A and the K bytes at B share none, and neither range wraps round the top of memory.
(defun disjoint (a n b k)
  (declare (xargs :guard t))
  (and (natp a) (natp n) (<= (+ a n) #x100000000)
       (natp b) (natp k) (<= (+ b k) #x100000000)
       (or (<= (+ a n) b) (<= (+ b k) a) (equal n 0) (equal k 0))))

(defthm natp-of-rd-mem
  (natp (rd-mem n a m))
  :rule-classes :type-prescription)

(defthm rd-mem-bound
  (implies (member n '(1 2 4)) (< (rd-mem n a m) (expt 256 n)))
  :rule-classes :linear
  :hints (("Goal" :expand ((:free (n a) (rd-mem n a m))))))

(defthmd word-is-four-bytes
  (equal (rd-mem 4 a m)
         (+ (rd-byte a m)
            (* #x100 (rd-byte (+ 1 a) m))
            (* #x10000 (rd-byte (+ 2 a) m))
            (* #x1000000 (rd-byte (+ 3 a) m))))
  :hints (("Goal" :expand ((:free (n a) (rd-mem n a m))))))

(defthm wr-mem-of-rd-mem
  (equal (wr-mem n a (rd-mem n a m) m) m))

(local
 (defthm nearby-addresses-differ
   (implies (and (integerp a) (integerp b) (< a b) (< b (+ a #x100000000)))
            (and (not (equal (u32 a) (u32 b)))
                 (not (equal (u32 b) (u32 a)))))
   :hints (("Goal" :in-theory (enable u32)))))

(local
 (defun low-bytes (n v)
   (if (zp n) 0 (+ (mod (ifix v) 256) (* 256 (low-bytes (1- n) (floor v 256)))))))

(local
 (defthm floor-twice
   (implies (and (integerp v) (member k '(#x100 #x10000 #x1000000)))
            (equal (floor (floor v k) 256) (floor v (* 256 k))))))

(local
 (defthm low-bytes-by-mod
   (implies (and (integerp v) (member n '(1 2 4)))
            (equal (low-bytes n v) (mod v (expt 256 n))))
   :hints (("Goal" :expand ((:free (n v) (low-bytes n v)))
                   :in-theory (union-theories '(floor-twice acl2::|(* c (* d x))| acl2::|(* x (- y))|)
                                              (set-difference-theories (theory 'ground-zero) '(floor)))))))

; What follows needs only linear arithmetic, and is much quicker without the library.
(local
 (in-theory (union-theories
             '(rd-mem wr-mem low-bytes disjoint rd-byte-of-wr-byte wr-byte-twice wr-byte-commutes
                      nearby-addresses-differ)
             (set-difference-theories (theory 'ground-zero) '(floor mod ifix)))))

(local
 (defthm rd-mem-beside-wr-byte
   (implies (and (integerp a) (integerp b)
                 (or (and (< b a) (<= (+ a n) (+ b #x100000000)))
                     (and (<= (+ a n) b) (< b (+ a #x100000000)))))
            (equal (rd-mem n a (wr-byte b v m)) (rd-mem n a m)))
   :hints (("Goal" :induct (rd-mem n a m)))))

(local
 (defthm wr-mem-beside-wr-byte
   (implies (and (integerp a) (integerp b)
                 (or (and (< b a) (<= (+ a n) (+ b #x100000000)))
                     (and (<= (+ a n) b) (< b (+ a #x100000000)))))
            (equal (wr-mem n a v (wr-byte b w m)) (wr-byte b w (wr-mem n a v m))))
   :hints (("Goal" :induct (wr-mem n a v m)))))

(local
 (defthm rd-mem-gives-low-bytes
   (implies (and (integerp a) (<= n #x100000000))
            (equal (rd-mem n a (wr-mem n a v m)) (low-bytes n v)))
   :hints (("Goal" :induct (wr-mem n a v m)))))

(defthm rd-mem-of-wr-mem-same
  (implies (and (member n '(1 2 4)) (integerp a) (integerp v))
           (equal (rd-mem n a (wr-mem n a v m)) (mod v (expt 256 n))))
  :hints (("Goal" :use low-bytes-by-mod :in-theory (disable rd-mem wr-mem low-bytes))))

(defthm rd-mem-of-wr-mem-disjoint
  (implies (disjoint a n b k)
           (equal (rd-mem n a (wr-mem k b v m)) (rd-mem n a m)))
  :hints (("Goal" :induct (wr-mem k b v m))))

(local
 (defun two-writes (n a v w)
   (if (zp n) (list a v w) (two-writes (1- n) (1+ a) (floor v 256) (floor w 256)))))

(defthm wr-mem-twice
  (implies (and (integerp a) (<= n #x100000000))
           (equal (wr-mem n a v (wr-mem n a w m)) (wr-mem n a v m)))
  :hints (("Goal" :induct (two-writes n a v w))))

(defthmd wr-mem-commutes
  (implies (disjoint a n b k)
           (equal (wr-mem n a v (wr-mem k b w m)) (wr-mem k b w (wr-mem n a v m))))
  :hints (("Goal" :induct (wr-mem k b w m))))

(local
 (in-theory (enable natp-of-u32 u32-bound u32-of-word natp-of-cell-value cell-value-bound
                    cell-value-of-cell-with cell-with-twice cell-with-its-value
                    acl2::g-same-s acl2::g-diff-s acl2::s-same-g acl2::s-same-s acl2::s-diff-s)))

(in-theory (disable rd-mem wr-mem disjoint))

;; The components of a state

; The registers that can be written: x0 is not one.
(defund writablep (i)
  (declare (xargs :guard t))
  (and (integerp i) (< 0 i) (< i 32)))

(defun reg (i s)
  (declare (xargs :guard t))
  (if (writablep i) (cell-value #x100000000 (g i (g :x s))) 0))

(defun set-reg (i value s)
  (declare (xargs :guard t))
  (if (writablep i)
      (let ((x (g :x s)))
        (s :x (s i (cell-with #x100000000 (u32 value) (g i x)) x) s))
    s))

(defun pc (s)
  (declare (xargs :guard t))
  (cell-value #x100000000 (g :pc s)))

(defun set-pc (value s)
  (declare (xargs :guard t))
  (s :pc (cell-with #x100000000 (u32 value) (g :pc s)) s))

(defun mem (s)
  (declare (xargs :guard t))
  (g :m s))

(defun set-mem (m s)
  (declare (xargs :guard t))
  (s :m m s))

; Nil while the machine runs.
(defun halt (s)
  (declare (xargs :guard t))
  (g :halt s))

(defun set-halt (status s)
  (declare (xargs :guard t))
  (s :halt status s))

;; Read over write

(defthm reg-of-0
  (equal (reg 0 s) 0))

(defthm read-over-set-reg
  (and (equal (reg i (set-reg j v s)) (if (and (equal i j) (writablep j)) (u32 v) (reg i s)))
       (equal (pc (set-reg j v s)) (pc s))
       (equal (mem (set-reg j v s)) (mem s))
       (equal (halt (set-reg j v s)) (halt s))))

(defthm read-over-set-pc
  (and (equal (reg i (set-pc v s)) (reg i s))
       (equal (pc (set-pc v s)) (u32 v))
       (equal (mem (set-pc v s)) (mem s))
       (equal (halt (set-pc v s)) (halt s))))

(defthm read-over-set-mem
  (and (equal (reg i (set-mem m s)) (reg i s))
       (equal (pc (set-mem m s)) (pc s))
       (equal (mem (set-mem m s)) m)
       (equal (halt (set-mem m s)) (halt s))))

(defthm read-over-set-halt
  (and (equal (reg i (set-halt status s)) (reg i s))
       (equal (pc (set-halt status s)) (pc s))
       (equal (mem (set-halt status s)) (mem s))
       (equal (halt (set-halt status s)) status)))

;; Write over write. From the outside in, the order is status, pc, registers, memory.

(defthm set-reg-of-0
  (equal (set-reg 0 v s) s))

(defthm write-twice
  (and (equal (set-reg i v (set-reg i w s)) (set-reg i v s))
       (equal (set-pc v (set-pc w s)) (set-pc v s))
       (equal (set-mem v (set-mem w s)) (set-mem v s))
       (equal (set-halt v (set-halt w s)) (set-halt v s))))

(defthm set-reg-commutes
  (implies (not (equal i j))
           (equal (set-reg j w (set-reg i v s)) (set-reg i v (set-reg j w s))))
  :rule-classes ((:rewrite :loop-stopper ((j i)))))

(defthm writes-commute
  (and (equal (set-pc v (set-halt w s)) (set-halt w (set-pc v s)))
       (equal (set-reg i v (set-halt w s)) (set-halt w (set-reg i v s)))
       (equal (set-reg i v (set-pc w s)) (set-pc w (set-reg i v s)))
       (equal (set-mem v (set-halt w s)) (set-halt w (set-mem v s)))
       (equal (set-mem v (set-pc w s)) (set-pc w (set-mem v s)))
       (equal (set-mem v (set-reg i w s)) (set-reg i w (set-mem v s)))))

;; Writing what was read

(defthm write-the-read
  (and (equal (set-reg i (reg i s) s) s)
       (equal (set-pc (pc s) s) s)
       (equal (set-mem (mem s) s) s)
       (equal (set-halt (halt s) s) s)))

;; Well-formedness. Registers, the pc and bytes are in range in every state; only the status can be wrong.

(defthm natp-of-reg
  (natp (reg i s))
  :rule-classes :type-prescription)

(defthm reg-bound
  (< (reg i s) #x100000000)
  :rule-classes :linear)

(defthm natp-of-pc
  (natp (pc s))
  :rule-classes :type-prescription)

(defthm pc-bound
  (< (pc s) #x100000000)
  :rule-classes :linear)

(defconst *halt-statuses* '(:ecall :ebreak :illegal :misaligned))

(defund statusp (status)
  (declare (xargs :guard t))
  (or (null status) (consp (member-eq status *halt-statuses*))))

(defun statep (s)
  (declare (xargs :guard t))
  (statusp (halt s)))

(defthm statep-of-writes
  (and (equal (statep (set-reg i v s)) (statep s))
       (equal (statep (set-pc v s)) (statep s))
       (equal (statep (set-mem m s)) (statep s))
       (equal (statep (set-halt status s)) (statusp status))))

(in-theory (disable reg set-reg pc set-pc mem set-mem halt set-halt statep))
