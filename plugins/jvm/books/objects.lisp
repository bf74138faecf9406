; The data of the Java machine: objects, arrays, strings, types and numbers, and the terms over them that
; library methods are written in.  States, frames and objects have M5's shapes, so M5's accessors work on them.

(in-package "M5")

; Nothing here needs more than this, and a small theory keeps certification short.
(local (in-theory (theory 'acl2::ground-zero)))

; ---- Facts

; What M5's formats have no room for is in a pseudo-instruction (about :key value ...).  It ends the code of a
; translated method, and it is the whole body of a class's method "<about>".

(defun jvm-fact (key code)
  (let ((inst (car (last code))))
    (and (equal (op-code inst) 'about)
         (cadr (assoc-keyword key (cdr inst))))))

(defun jvm-own-method (name class classes)
  (bound? name (class-decl-methods (bound? class classes))))

(defun jvm-class-fact (key class classes)
  (jvm-fact key (method-program (jvm-own-method "<about>" class classes))))

; ---- Objects

(defconst *jvm-null* '(ref -1))

(defconst *jvm-unlocked* '(("monitor" . 0) ("mcount" . 0) ("wait-set" . 0)))

(defun jvm-nullp (ref heap)
  ; No run puts an object at null's address.  So a theorem may exclude null by either half of this test.
  (and (nullrefp ref) (not (deref ref heap))))

(defun jvm-unused (heap)
  ; In every run this is (len heap).  Unlike that, it is free in any heap that a theorem speaks of.
  (cond ((endp heap) 0)
        ((natp (caar heap)) (max (+ 1 (caar heap)) (jvm-unused (cdr heap))))
        (t (jvm-unused (cdr heap)))))

(defun jvm-set-fields (settings object)
  ; Each setting is (class field value).
  (if (endp settings)
      object
    (jvm-set-fields (cdr settings)
                    (set-instance-field (caar settings) (cadar settings) (caddar settings) object))))

(defun jvm-instance (class classes)
  (jvm-set-fields (jvm-class-fact :defaults class classes)
                  (build-an-instance (cons class (superclasses-of class classes)) classes)))

(defun jvm-object (class field value)
  (list (list class (cons field value)) (cons "java.lang.Object" *jvm-unlocked*)))

(defun jvm-set-field (ref class field value heap)
  (bind (cadr ref) (set-instance-field class field value (deref ref heap)) heap))

; ---- Types

; A type is a class's name, (array type), or for array elements a symbol such as T_INT.

(defun jvm-type-of (ref heap)
  (if (equal (class-name-of-ref ref heap) "ARRAY")
      (list 'array (array-type (deref ref heap)))
    (class-name-of-ref ref heap)))

(defun jvm-subtypep (type super classes)
  (cond ((equal type super) t)
        ((symbolp type) nil)
        ((equal super "java.lang.Object") t)
        ((atom type)
         (in-list super (append (superclasses-of type classes) (jvm-class-fact :interfaces type classes))))
        ((consp super) (jvm-subtypep (cadr type) (cadr super) classes))
        (t (in-list super '("java.lang.Cloneable" "java.io.Serializable")))))

(defun jvm-fitsp (ref type heap classes)
  (or (nullrefp ref) (jvm-subtypep (jvm-type-of ref heap) type classes)))

(defun jvm-fitting (refs type heap classes)
  ; The references before the first that does not fit the type.
  (and (consp refs)
       (jvm-fitsp (car refs) type heap classes)
       (cons (car refs) (jvm-fitting (cdr refs) type heap classes))))

; ---- Arrays

(defun jvm-array (type elements)
  (jvm-object "ARRAY" "<array>" (list '*array* type (len elements) elements)))

(defun jvm-elements (ref heap)
  (array-data (deref ref heap)))

(defun jvm-length (ref heap)
  (array-bound (deref ref heap)))

(defun jvm-element-type (ref heap)
  (array-type (deref ref heap)))

(defun jvm-with-elements (ref elements heap)
  (jvm-set-field ref "ARRAY" "<array>"
                 (list '*array* (jvm-element-type ref heap) (jvm-length ref heap) elements)
                 heap))

(defun jvm-copies (count value)
  (make-list (nfix count) :initial-element value))

(defun jvm-default (type)
  (if (symbolp type) 0 *jvm-null*))

(defun jvm-new-array (type count heap)
  (bind (len heap) (jvm-array type (jvm-copies count (jvm-default type))) heap))

(defun jvm-new-arrays (number counts type heap)
  ; Makes NUMBER arrays of this type, with COUNTS as their dimensions.  Gives their references and the heap.
  (declare (xargs :measure (make-ord 1 (+ 1 (len counts)) (nfix number))))
  (if (or (zp number) (endp counts))
      (mv (jvm-copies number (jvm-default type)) heap)
    (mv-let (elements heap) (jvm-new-arrays (car counts) (cdr counts) (cadr type) heap)
      (mv-let (others after)
        (jvm-new-arrays (- number 1) counts type (bind (len heap) (jvm-array (cadr type) elements) heap))
        (mv (cons (list 'ref (len heap)) others) after)))))

(defun jvm-slice (items from to)
  (take (nfix (- to from)) (nthcdr (nfix from) items)))

(defun jvm-splice (items from to inserted)
  (append (take (nfix from) items) inserted (nthcdr (nfix to) items)))

; ---- Text

; A text is a list of UTF-16 units, or :opaque if the machine does not know it.

(defun jvm-codes (characters)
  (and (consp characters) (cons (char-code (car characters)) (jvm-codes (cdr characters)))))

(defun jvm-as-text (x)
  (if (stringp x) (jvm-codes (coerce x 'list)) x))

(defun jvm-text (ref heap)
  ; Of a String or a StringBuilder.
  (jvm-as-text (field-value (class-name-of-ref ref heap) "strcontents" (deref ref heap))))

(defun jvm-string (text)
  (jvm-object "java.lang.String" "strcontents" text))

(defun jvm-join (first second)
  (if (or (equal first :opaque) (equal second :opaque))
      :opaque
    (append (jvm-as-text first) (jvm-as-text second))))

(defun jvm-digits (n radix places)
  (declare (xargs :measure (nfix places) :ruler-extenders :all))
  (append (and (not (zp places)) (<= radix n) (jvm-digits (floor n radix) radix (- places 1)))
          (list (+ (mod n radix) (if (< (mod n radix) 10) 48 87)))))

(defun jvm-numeral (n radix)
  (append (and (< n 0) '(45)) (jvm-digits (abs n) radix 64)))

(defun jvm-digit (unit)
  ; The value of an ASCII digit or letter, and otherwise 36, which is a digit in no radix.
  (cond ((and (<= 48 unit) (<= unit 57)) (- unit 48))
        ((and (<= 65 unit) (<= unit 90)) (- unit 55))
        ((and (<= 97 unit) (<= unit 122)) (- unit 87))
        (t 36)))

(defun jvm-parse-digits (text radix value)
  (cond ((endp text) value)
        ((< (jvm-digit (car text)) radix)
         (jvm-parse-digits (cdr text) radix (+ (* radix (ifix value)) (jvm-digit (car text)))))
        (t nil)))

(defun jvm-parse (text radix)
  ; An integer, or NIL.
  (let ((value (jvm-parse-digits (if (in-list (car text) '(43 45)) (cdr text) text) radix nil)))
    (if (and value (equal (car text) 45)) (- value) value)))

(defun jvm-all-below (limit items)
  (or (endp items) (and (< (car items) limit) (jvm-all-below limit (cdr items)))))

(defun jvm-skip-spaces (text)
  (if (and (consp text) (<= (car text) 32)) (jvm-skip-spaces (cdr text)) text))

(defun jvm-index-of (part text index)
  (cond ((equal (take (len part) text) part) index)
        ((endp text) -1)
        (t (jvm-index-of part (cdr text) (+ index 1)))))

(defun jvm-compare-texts (a b)
  (cond ((or (endp a) (endp b)) (- (len a) (len b)))
        ((equal (car a) (car b)) (jvm-compare-texts (cdr a) (cdr b)))
        (t (- (car a) (car b)))))

(defun jvm-hash (items hash)
  (if (endp items) hash (jvm-hash (cdr items) (int-fix (+ (* 31 hash) (car items))))))

(defun jvm-repeat (count items)
  (if (zp count) nil (append items (jvm-repeat (- count 1) items))))

(defun jvm-insert (item items)
  (if (and (consp items) (< (car items) item))
      (cons (car items) (jvm-insert item (cdr items)))
    (cons item items)))

(defun jvm-sort (items)
  (and (consp items) (jvm-insert (car items) (jvm-sort (cdr items)))))

(defun jvm-shown (ref heap)
  ; What String.valueOf gives, or :unknown if that would call a toString of the program's.
  (let ((class (class-name-of-ref ref heap)))
    (cond ((nullrefp ref) (jvm-as-text "null"))
          ((in-list class '("java.lang.String" "java.lang.StringBuilder")) (jvm-text ref heap))
          ((in-list class '("java.lang.Integer" "java.lang.Long"))
           (jvm-numeral (field-value class "value" (deref ref heap)) 10))
          ((equal class "java.lang.Character") (list (field-value class "value" (deref ref heap))))
          ((equal class "java.lang.Boolean")
           (jvm-as-text (if (equal (field-value class "value" (deref ref heap)) 0) "false" "true")))
          ((in-list class '("java.lang.Double" "ARRAY")) :opaque)
          (t :unknown))))

(defun jvm-formatsp (text mode refs heap)
  ; Whether printf certainly takes these arguments, without a call of the program's.  It knows %% and %n, and
  ; %d, %s, %c, %b and %f with a width, and %f with a precision.  MODE says how much of a specifier is behind,
  ; and a number has at most two digits.
  (let ((unit (car text)) (class (class-name-of-ref (car refs) heap)))
    (cond ((endp text) (not mode))
          ((not mode) (jvm-formatsp (cdr text) (and (equal unit 37) :start) refs heap))
          ((< (jvm-digit unit) 10)
           (let ((next (binding mode '((:start . :width) (:width . :wide) (:dot . :places) (:places . :precise)))))
             (and next (not (and (equal unit 48) (equal mode :start))) (jvm-formatsp (cdr text) next refs heap))))
          ((equal unit 46) (and (in-list mode '(:start :width :wide)) (jvm-formatsp (cdr text) :dot refs heap)))
          ((in-list unit '(37 110)) (and (equal mode :start) (jvm-formatsp (cdr text) nil refs heap)))
          (t (and (consp refs)
                  (in-list mode (if (equal unit 102) '(:start :width :wide :places :precise) '(:start :width :wide)))
                  (case unit
                    (98 t)
                    (99 (equal class "java.lang.Character"))
                    (100 (in-list class '("java.lang.Integer" "java.lang.Long")))
                    (102 (equal class "java.lang.Double"))
                    (115 (not (equal (jvm-shown (car refs) heap) :unknown)))
                    (otherwise nil))
                  (jvm-formatsp (cdr text) nil (cdr refs) heap))))))

; ---- Numbers

; GCL aborts when it divides the least long by -1.
(defun jvm-truncate (a b)
  (if (and (integerp a) (equal b -1)) (- a) (truncate a b)))

(defun jvm-rem (a b)
  (if (and (integerp a) (equal b -1)) 0 (rem a b)))

(defun jvm-reverse-digits (n radix places result)
  (if (zp places) result (jvm-reverse-digits (floor n radix) radix (- places 1) (+ (* radix result) (mod n radix)))))

; A float or a double is its bit pattern.  M5's conversion and remainder give zero the wrong sign.  Its
; remainder and subtraction also go wrong on GCL at -2^63, so signs are handled here, as bits.

(defun jvm-to-real (n format)
  (if (equal n 0) 0 (int2fp n format)))

(defun jvm-sign-bit (format)
  (rtl::zencode 1 format))

(defun jvm-real-rem (a b format)
  (let ((sign (jvm-sign-bit format)))
    (+ (logand a sign) (mod (fprem (mod a sign) (mod b sign) format) sign))))

(defun jvm-real-floor (a)
  (if (or (rtl::nanp a (rtl::dp)) (rtl::infp a (rtl::dp)) (rtl::zerp a (rtl::dp)))
      a
    (jvm-to-real (floor (rtl::decode a (rtl::dp)) 1) (rtl::dp))))

; ---- The terms of library methods

(defun jvm-apply (function a b c d heap classes)
  (case function
    (+ (+ a b))
    (- (- a b))
    (* (* a b))
    (< (< a b))
    (<= (<= a b))
    (= (equal a b))
    (not (not a))
    (within (and (integerp b) (<= a b) (<= b c)))
    (bit (if a 1 0))
    (abs (abs a))
    (min (min a b))
    (max (max a b))
    (floor (floor a b))
    (mod (mod a b))
    (int-fix (int-fix a))
    (long-fix (long-fix a))
    (u-fix (u-fix a b))
    (shl (shl a b))
    (shr (shr a b))
    (logand (logand a b))
    (logxor (logxor a b))
    (logcount (logcount a))
    (integer-length (integer-length a))
    (reverse-digits (jvm-reverse-digits a b c 0))
    (real-compare (fpcmp a b (rtl::dp) :nan))
    (real-sqrt (fpsqrt a (rtl::dp)))
    (real-floor (jvm-real-floor a))
    (len (len a))
    (nth (nth a b))
    (list (list a))
    (reverse (revappend a nil))
    (copies (jvm-copies a b))
    (repeat (jvm-repeat a b))
    (slice (jvm-slice a b c))
    (splice (jvm-splice a b c d))
    (sort (jvm-sort a))
    (join (jvm-join a b))
    (numeral (jvm-numeral a b))
    (digit (jvm-digit a))
    (parse (jvm-parse a b))
    (all-below (jvm-all-below a b))
    (skip-spaces (jvm-skip-spaces a))
    (index-of (jvm-index-of a b c))
    (compare-texts (jvm-compare-texts a b))
    (hash (jvm-hash a b))
    (null (jvm-nullp a heap))
    (class (class-name-of-ref a heap))
    (field (field-value b c (deref a heap)))
    (fits (jvm-fitsp a b heap classes))
    (fitting (jvm-fitting a b heap classes))
    (elements (jvm-elements a heap))
    (length (jvm-length a heap))
    (element-type (jvm-element-type a heap))
    (primitive (symbolp a))
    (default (jvm-default a))
    (text (jvm-text a heap))
    (shown (jvm-shown a heap))
    (formats (jvm-formatsp a nil b heap))
    (string (jvm-string a))
    (array (jvm-array a b))
    (box (jvm-object a "value" b))
    (copy (bind "java.lang.Object" *jvm-unlocked* (deref a heap)))
    (otherwise nil)))

(in-theory (disable jvm-apply))

(defun jvm-eval (term values heap classes)
  (cond ((atom term) (if (and (symbolp term) (bound? term values)) (binding term values) term))
        ((equal (car term) 'quote) (cadr term))
        ((equal (car term) 'if)
         (if (jvm-eval (cadr term) values heap classes)
             (jvm-eval (caddr term) values heap classes)
           (jvm-eval (cadddr term) values heap classes)))
        (t (jvm-apply (car term)
                      (jvm-eval (cadr term) values heap classes)
                      (jvm-eval (caddr term) values heap classes)
                      (jvm-eval (cadddr term) values heap classes)
                      (jvm-eval (car (cddddr term)) values heap classes)
                      heap classes))))
