; The part of Java's library that the machine has.  The translator copies what a program uses into its book.
;
;   (class names option ... member ...)      Options: (extends name), (implements name ...), (fields name ...)
;   (interface names member ...)
;   (define (name variable ...) term)        A macro
;
; Members:
;   (static signatures term), (method signatures term)    Runs in one step.  The arguments are THIS and A to E.
;   (field signature term)                                Reading the static field gives the term's value.
;   (abstract signatures)
;   (missing signatures)                                  Java has it, and the machine refuses it.
;   (code signature instruction ...)                      As M5 has it.  Without instructions, a thread operation.
;
; A name without a package is in java.lang.  A term uses COND, AND, OR and the functions of JVM-APPLY in
; books/objects.lisp.  Its last step may be an action of JVM-PERFORM in books/machine.lisp:
;   (throw class), (refuse why), (new object), (shared object),
;   (then (store array elements) term), (then (set ref value class field) term)

(define (non-null x body) (if (null x) (throw "NullPointerException") body))
(define (known x body) (if (= (text x) :opaque) (refuse "reading a string whose text is unknown") body))
(define (with-text x body) (non-null x (known x body)))
(define (with-shown x body) (if (= (shown x) :unknown) (refuse "an implicit call of toString") body))
(define (ascii units body) (if (all-below 128 units) body (refuse "a character beyond ASCII")))
(define (text-range low x high body) (if (within low x high) body (throw "StringIndexOutOfBoundsException")))
(define (dividing x body) (if (= x 0) (throw "ArithmeticException") body))
(define (exact-int x) (if (= x (int-fix x)) x (throw "ArithmeticException")))
(define (exact-long x) (if (= x (long-fix x)) x (throw "ArithmeticException")))
(define (compare x y) (cond ((< x y) -1) ((< y x) 1) (t 0)))
(define (size x) (len (text x)))
(define (formatting body)
  (with-text a (if (and (not (null b)) (formats (text a) (elements b))) body (refuse "this format with these arguments"))))
(define (truth x) (join (if (= x 0) "false" "true") nil))

; ---- M5's own classes, in its order

(class "Object"
  (fields "monitor" "mcount" "wait-set")
  (code "<init>()V" (return))
  (method "equals(LObject;)Z" (bit (= this a)))
  (method "clone()LObject;"
    (if (fits this "java.lang.Cloneable") (new (copy this)) (throw "CloneNotSupportedException")))
  (missing ("hashCode()I" "toString()LString;")))

(class "ARRAY")

(class "Thread"
  (implements "Runnable")
  (code "run()V" (return))
  (code "start()V")
  (code "stop()V")
  (code "<init>()V" (aload_0) (invokespecial "java.lang.Object" "<init>" 0) (return))
  (code "join()V")
  (method "clone()LObject;" (throw "CloneNotSupportedException")))

(define (initialize-string units) (then (set this units "java.lang.String" "strcontents") 0))
(define (char-at) (known this (text-range 0 a (- (size this) 1) (nth a (text this)))))
(define (substring from to)
  (known this (text-range 0 to (size this) (text-range 0 from to (new (string (slice (text this) from to)))))))
(define (compare-strings) (known this (with-text a (compare-texts (text this) (text a)))))

(class "String"
  (implements "CharSequence" "Comparable" "java.io.Serializable")
  (fields "strcontents")
  (method "<init>()V" (initialize-string nil))
  (method "<init>(LString;)V" (non-null a (initialize-string (text a))))
  (method "<init>([C)V" (non-null a (initialize-string (elements a))))
  (method "length()I" (known this (size this)))
  (method "isEmpty()Z" (known this (bit (= (size this) 0))))
  (method "charAt(I)C" (char-at))
  (method "equals(LObject;)Z"
    (cond ((= this a) 1)
          ((= (class a) "java.lang.String") (known this (known a (bit (= (text this) (text a))))))
          (t 0)))
  (method "hashCode()I" (known this (hash (text this) 0)))
  (method "compareTo(LString;)I" (compare-strings))
  (method "compareTo(LObject;)I" (if (fits a "java.lang.String") (compare-strings) (throw "ClassCastException")))
  (method "toString()LString;" this)
  (method "toCharArray()[C" (known this (new (array 't_char (text this)))))
  (method "substring(I)LString;" (substring a (size this)))
  (method "substring(II)LString;" (substring a b))
  (method "concat(LString;)LString;" (non-null a (new (string (join (text this) (text a))))))
  (method "repeat(I)LString;"
    (known this (if (< a 0) (throw "IllegalArgumentException") (new (string (repeat a (text this)))))))
  (method "trim()LString;" (known this (new (string (reverse (skip-spaces (reverse (skip-spaces (text this)))))))))
  (method "indexOf(I)I"
    (known this (if (< a 65536) (index-of (list a) (text this) 0) (refuse "a supplementary code point"))))
  (method "indexOf(LString;)I" (known this (with-text a (index-of (text a) (text this) 0))))
  (method "contains(LCharSequence;)Z"
    (non-null a (if (= (class a) "java.lang.String")
                    (known this (known a (bit (<= 0 (index-of (text a) (text this) 0)))))
                  (refuse "an implicit call of toString"))))
  (method "startsWith(LString;)Z" (known this (with-text a (bit (= (index-of (text a) (text this) 0) 0)))))
  (method "endsWith(LString;)Z"
    (known this (with-text a (bit (= (index-of (reverse (text a)) (reverse (text this)) 0) 0)))))
  (static ("valueOf(I)LString;" "valueOf(J)LString;") (new (string (numeral a 10))))
  (static "valueOf(LObject;)LString;" (if (= (class a) "java.lang.String") a (with-shown a (new (string (shown a))))))
  (static "format(LString;[LObject;)LString;" (formatting (new (string :opaque))))
  (static "valueOf(C)LString;" (new (string (list a))))
  (static "valueOf(Z)LString;" (new (string (truth a))))
  (static "valueOf([C)LString;" (non-null a (new (string (elements a))))))

(class "Class"
  (implements "java.io.Serializable")
  (method "desiredAssertionStatus()Z" 0))

; ---- Interfaces

(interface ("Cloneable" "java.io.Serializable"))
(interface "Runnable" (abstract "run()V"))
(interface "AutoCloseable" (abstract "close()V"))
(interface "Comparable" (abstract "compareTo(LObject;)I"))
(interface "java.util.Comparator" (abstract "compare(LObject;LObject;)I"))
(interface "Iterable" (abstract "iterator()Ljava/util/Iterator;"))
(interface "java.util.Iterator" (abstract ("hasNext()Z" "next()LObject;")))
(interface "CharSequence" (abstract ("length()I" "charAt(I)C" "toString()LString;")))

; ---- Enums and records

(define (ordinal x) (field x "java.lang.Enum" "ordinal"))

(class "Enum"
  (implements "Comparable" "java.io.Serializable")
  (fields "name" "ordinal")
  (method "<init>(LString;I)V"
    (then (set this a "java.lang.Enum" "name") (then (set this b "java.lang.Enum" "ordinal") 0)))
  (method ("name()LString;" "toString()LString;") (field this "java.lang.Enum" "name"))
  (method "ordinal()I" (ordinal this))
  (method "clone()LObject;" (throw "CloneNotSupportedException")))

(class "Record"
  (method "<init>()V" 0)
  (abstract "equals(LObject;)Z"))

; ---- Exceptions

; An unset message is 0, which is not null: the machine does not know the messages of its own exceptions.
(define (describe message cause)
  (then (set this message "java.lang.Throwable" "message") (then (set this cause "java.lang.Throwable" "cause") 0)))
(define (recorded name)
  (if (= (field this "java.lang.Throwable" name) 0)
      (refuse "reading a message or a cause that the library made")
    (field this "java.lang.Throwable" name)))

(class "Throwable"
  (implements "java.io.Serializable")
  (fields "message" "cause")
  (method "<init>()V" (describe '(ref -1) '(ref -1)))
  (method "<init>(LString;)V" (describe a '(ref -1)))
  (method "<init>(LString;LThrowable;)V" (describe a b))
  (method "<init>(LThrowable;)V" (describe 0 a))
  (method "getMessage()LString;" (recorded "message"))
  (method "getCause()LThrowable;" (recorded "cause")))

(class ("Exception" "Error") (extends "Throwable"))
(class ("RuntimeException" "CloneNotSupportedException" "InterruptedException" "java.io.IOException")
  (extends "Exception"))
(class ("ArithmeticException" "ArrayStoreException" "ClassCastException" "IllegalArgumentException"
        "IllegalMonitorStateException" "IllegalStateException" "IndexOutOfBoundsException"
        "NegativeArraySizeException" "NullPointerException" "UnsupportedOperationException"
        "java.util.NoSuchElementException" "java.util.EmptyStackException"
        "java.util.ConcurrentModificationException")
  (extends "RuntimeException"))
(class ("ArrayIndexOutOfBoundsException" "StringIndexOutOfBoundsException") (extends "IndexOutOfBoundsException"))
(class ("NumberFormatException" "IllegalThreadStateException") (extends "IllegalArgumentException"))
(class "LinkageError" (extends "Error"))
(class ("NoClassDefFoundError" "ExceptionInInitializerError" "IncompatibleClassChangeError")
  (extends "LinkageError"))

(class "AssertionError"
  (extends "Error")
  (method "<init>(LObject;)V" (with-shown a (describe 0 '(ref -1))))
  (method ("<init>(I)V" "<init>(J)V") (describe 0 '(ref -1))))

; ---- Numbers

; GCL's FLOOR is wrong on the least long, and right on three times that.
(define (least-long) -9223372036854775808)
(define (least-quotient) (floor (* 3 a) (* 3 b)))
(define (sign-bit) #x8000000000000000)
(define (magnitude x) (logand x #x7fffffffffffffff))
(define (infinity) #x7ff0000000000000)
; Equal doubles may differ in the sign of zero, and the bits of -0.0 are the greater.
(define (choose-real order on-equal)
  (cond ((< (infinity) (magnitude a)) a)
        ((< (infinity) (magnitude b)) b)
        ((= (real-compare a b) 0) on-equal)
        ((= (real-compare a b) order) a)
        (t b)))

(class ("Math" "StrictMath")
  (static "abs(I)I" (int-fix (abs a)))
  (static "abs(J)J" (long-fix (abs a)))
  (static ("max(II)I" "max(JJ)J") (max a b))
  (static ("min(II)I" "min(JJ)J") (min a b))
  (static "floorDiv(II)I" (dividing b (int-fix (floor a b))))
  (static ("floorDiv(JJ)J" "floorDiv(JI)J") (dividing b (long-fix (if (= a (least-long)) (least-quotient) (floor a b)))))
  (static "floorMod(II)I" (dividing b (mod a b)))
  (static ("floorMod(JJ)J" "floorMod(JI)I")
    (dividing b (if (= a (least-long)) (- a (* b (least-quotient))) (mod a b))))
  (static "addExact(II)I" (exact-int (+ a b)))
  (static "addExact(JJ)J" (exact-long (+ a b)))
  (static "subtractExact(II)I" (exact-int (- a b)))
  (static "subtractExact(JJ)J" (exact-long (- a b)))
  (static "multiplyExact(II)I" (exact-int (* a b)))
  (static ("multiplyExact(JJ)J" "multiplyExact(JI)J") (exact-long (* a b)))
  (static "incrementExact(I)I" (exact-int (+ a 1)))
  (static "incrementExact(J)J" (exact-long (+ a 1)))
  (static "decrementExact(I)I" (exact-int (- a 1)))
  (static "decrementExact(J)J" (exact-long (- a 1)))
  (static "negateExact(I)I" (exact-int (- 0 a)))
  (static "negateExact(J)J" (exact-long (- 0 a)))
  (static "absExact(I)I" (exact-int (abs a)))
  (static "absExact(J)J" (exact-long (abs a)))
  (static "toIntExact(J)I" (exact-int a))
  (static "multiplyFull(II)J" (* a b))
  (static "multiplyHigh(JJ)J" (shr (* a b) 64))
  (static "abs(F)F" (logand a #x7fffffff))
  (static "abs(D)D" (magnitude a))
  (static "max(DD)D" (choose-real 1 (min a b)))
  (static "min(DD)D" (choose-real -1 (max a b)))
  (static "sqrt(D)D" (real-sqrt a))
  (static "floor(D)D" (real-floor a))
  (static "ceil(D)D" (logxor (sign-bit) (real-floor (logxor (sign-bit) a)))))

(define (unboxed x) (field x (class x) "value"))
(define (box-within low high name) (if (within low a high) (shared (box name a)) (new (box name a))))
(define (same-box) (bit (and (= (class this) (class a)) (= (unboxed this) (unboxed a)))))
(define (compare-boxes name order) (if (fits a name) (non-null a order) (throw "ClassCastException")))
(define (highest-bit bits) (if (= a 0) 0 (shl 1 (- (integer-length (u-fix a bits)) 1))))
(define (trailing-zeros bits) (if (= a 0) bits (logcount (- (logand a (- 0 a)) 1))))
(define (rotate by bits) (+ (shl a (mod by bits)) (shr (u-fix a bits) (- bits (mod by bits)))))
(define (unsigned-string bits radix) (new (string (numeral (u-fix a bits) radix))))
(define (parse-within low high radix)
  (if (or (null a) (not (within 2 radix 36)))
      (throw "NumberFormatException")
    (known a (ascii (text a)
                    (if (within low (parse (text a) radix) high)
                        (parse (text a) radix)
                      (throw "NumberFormatException"))))))

(class "Number"
  (implements "java.io.Serializable")
  (abstract ("intValue()I" "longValue()J")))

(class "Integer"
  (extends "Number")
  (implements "Comparable")
  (static "valueOf(I)LInteger;" (box-within -128 127 "java.lang.Integer"))
  (method ("intValue()I" "longValue()J" "hashCode()I") (unboxed this))
  (method "equals(LObject;)Z" (same-box))
  (method ("compareTo(LObject;)I" "compareTo(LInteger;)I")
    (compare-boxes "java.lang.Integer" (compare (unboxed this) (unboxed a))))
  (method "toString()LString;" (new (string (shown this))))
  (static "compare(II)I" (compare a b))
  (static "compareUnsigned(II)I" (compare (u-fix a 32) (u-fix b 32)))
  (static "signum(I)I" (compare a 0))
  (static "max(II)I" (max a b))
  (static "min(II)I" (min a b))
  (static "sum(II)I" (int-fix (+ a b)))
  (static "hashCode(I)I" a)
  (static "bitCount(I)I" (logcount (u-fix a 32)))
  (static "highestOneBit(I)I" (int-fix (highest-bit 32)))
  (static "lowestOneBit(I)I" (int-fix (logand a (- 0 a))))
  (static "numberOfLeadingZeros(I)I" (- 32 (integer-length (u-fix a 32))))
  (static "numberOfTrailingZeros(I)I" (trailing-zeros 32))
  (static "reverse(I)I" (int-fix (reverse-digits (u-fix a 32) 2 32)))
  (static "reverseBytes(I)I" (int-fix (reverse-digits (u-fix a 32) 256 4)))
  (static "rotateLeft(II)I" (int-fix (rotate b 32)))
  (static "rotateRight(II)I" (int-fix (rotate (- 0 b) 32)))
  (static "toUnsignedLong(I)J" (u-fix a 32))
  (static "divideUnsigned(II)I" (dividing b (int-fix (floor (u-fix a 32) (u-fix b 32)))))
  (static "remainderUnsigned(II)I" (dividing b (int-fix (mod (u-fix a 32) (u-fix b 32)))))
  (static "toString(I)LString;" (new (string (numeral a 10))))
  (static "toBinaryString(I)LString;" (unsigned-string 32 2))
  (static "toOctalString(I)LString;" (unsigned-string 32 8))
  (static "toHexString(I)LString;" (unsigned-string 32 16))
  (static "parseInt(LString;)I" (parse-within -2147483648 2147483647 10))
  (static "parseInt(LString;I)I" (parse-within -2147483648 2147483647 b)))

(class "Long"
  (extends "Number")
  (implements "Comparable")
  (static "valueOf(J)LLong;" (box-within -128 127 "java.lang.Long"))
  (method "longValue()J" (unboxed this))
  (method "intValue()I" (int-fix (unboxed this)))
  (method "equals(LObject;)Z" (same-box))
  (method ("compareTo(LObject;)I" "compareTo(LLong;)I")
    (compare-boxes "java.lang.Long" (compare (unboxed this) (unboxed a))))
  (static "compare(JJ)I" (compare a b))
  (static "compareUnsigned(JJ)I" (compare (u-fix a 64) (u-fix b 64)))
  (static "signum(J)I" (compare a 0))
  (static "max(JJ)J" (max a b))
  (static "min(JJ)J" (min a b))
  (static "sum(JJ)J" (long-fix (+ a b)))
  (static "hashCode(J)I" (int-fix (logxor a (shr (u-fix a 64) 32))))
  (static "bitCount(J)I" (logcount (u-fix a 64)))
  (static "highestOneBit(J)J" (long-fix (highest-bit 64)))
  (static "lowestOneBit(J)J" (long-fix (logand a (- 0 a))))
  (static "numberOfLeadingZeros(J)I" (- 64 (integer-length (u-fix a 64))))
  (static "numberOfTrailingZeros(J)I" (trailing-zeros 64))
  (static "reverse(J)J" (long-fix (reverse-digits (u-fix a 64) 2 64)))
  (static "reverseBytes(J)J" (long-fix (reverse-digits (u-fix a 64) 256 8)))
  (static "rotateLeft(JI)J" (long-fix (rotate b 64)))
  (static "rotateRight(JI)J" (long-fix (rotate (- 0 b) 64)))
  (static "divideUnsigned(JJ)J" (dividing b (long-fix (floor (u-fix a 64) (u-fix b 64)))))
  (static "remainderUnsigned(JJ)J" (dividing b (long-fix (mod (u-fix a 64) (u-fix b 64)))))
  (static "toString(J)LString;" (new (string (numeral a 10))))
  (static "toBinaryString(J)LString;" (unsigned-string 64 2))
  (static "toOctalString(J)LString;" (unsigned-string 64 8))
  (static "toHexString(J)LString;" (unsigned-string 64 16))
  (static "parseLong(LString;)J" (parse-within -9223372036854775808 9223372036854775807 10)))

(class "Double"
  (extends "Number")
  (implements "Comparable")
  (static "valueOf(D)LDouble;" (new (box "java.lang.Double" a)))
  (method "doubleValue()D" (unboxed this))
  (missing "equals(LObject;)Z")
  (static "isNaN(D)Z" (bit (< (infinity) (magnitude a))))
  (static "isInfinite(D)Z" (bit (= (infinity) (magnitude a))))
  (static "isFinite(D)Z" (bit (< (magnitude a) (infinity)))))

(class "Boolean"
  (implements "Comparable" "java.io.Serializable")
  (field "TRUE:LBoolean;" (shared (box "java.lang.Boolean" 1)))
  (field "FALSE:LBoolean;" (shared (box "java.lang.Boolean" 0)))
  (static "valueOf(Z)LBoolean;" (shared (box "java.lang.Boolean" a)))
  (method "booleanValue()Z" (unboxed this))
  (method "equals(LObject;)Z" (same-box)))

(define (ascii-test test) (ascii (list a) (bit test)))

(class "Character"
  (implements "Comparable" "java.io.Serializable")
  (static "valueOf(C)LCharacter;" (box-within 0 127 "java.lang.Character"))
  (method "charValue()C" (unboxed this))
  (method "equals(LObject;)Z" (same-box))
  (static "isDigit(C)Z" (ascii-test (< (digit a) 10)))
  (static "isLetter(C)Z" (ascii-test (within 10 (digit a) 35)))
  (static "isLetterOrDigit(C)Z" (ascii-test (< (digit a) 36)))
  (static "isUpperCase(C)Z" (ascii-test (within 65 a 90)))
  (static "isLowerCase(C)Z" (ascii-test (within 97 a 122)))
  (static "isWhitespace(C)Z" (ascii-test (or (within 9 a 13) (within 28 a 32))))
  (static "toUpperCase(C)C" (ascii (list a) (if (within 97 a 122) (- a 32) a)))
  (static "toLowerCase(C)C" (ascii (list a) (if (within 65 a 90) (+ a 32) a)))
  (static "getNumericValue(C)I" (ascii (list a) (if (< (digit a) 36) (digit a) -1))))

; ---- StringBuilder

(define (rewrite units) (then (set this units "java.lang.StringBuilder" "strcontents") this))
(define (add units) (rewrite (join (text this) units)))
(define (edit from to units) (rewrite (splice (text this) from to units)))
(define (insert units) (known this (text-range 0 a (size this) (edit a a units))))
(define (replace-char units) (known this (text-range 0 a (- (size this) 1) (edit a (+ a 1) units))))

(class "StringBuilder"
  (implements "CharSequence" "Comparable" "java.io.Serializable")
  (fields "strcontents")
  (method "<init>()V" (rewrite nil))
  (method "<init>(I)V" (if (< a 0) (throw "NegativeArraySizeException") (rewrite nil)))
  (method "<init>(LString;)V" (non-null a (rewrite (text a))))
  (method ("append(I)LStringBuilder;" "append(J)LStringBuilder;") (add (numeral a 10)))
  (method "append(C)LStringBuilder;" (add (list a)))
  (method "append(Z)LStringBuilder;" (add (truth a)))
  (method ("append(F)LStringBuilder;" "append(D)LStringBuilder;") (add :opaque))
  (method "append(LString;)LStringBuilder;" (add (shown a)))
  (method ("append(LObject;)LStringBuilder;" "append(LCharSequence;)LStringBuilder;") (with-shown a (add (shown a))))
  (method "insert(IC)LStringBuilder;" (insert (list b)))
  (method "insert(II)LStringBuilder;" (insert (numeral b 10)))
  (method "insert(ILString;)LStringBuilder;" (known b (insert (shown b))))
  (method "deleteCharAt(I)LStringBuilder;" (replace-char nil))
  (method "setCharAt(IC)V" (replace-char (list b)))
  (method "setLength(I)V"
    (known this (text-range 0 a a (rewrite (slice (join (text this) (copies (- a (size this)) 0)) 0 a)))))
  (method "reverse()LStringBuilder;"
    (known this (if (all-below #xd800 (text this)) (rewrite (reverse (text this))) (refuse "a surrogate pair"))))
  (method "length()I" (known this (size this)))
  (method "charAt(I)C" (char-at))
  (method "substring(I)LString;" (substring a (size this)))
  (method "substring(II)LString;" (substring a b))
  (method "indexOf(LString;)I" (known this (with-text a (index-of (text a) (text this) 0))))
  (method "toString()LString;" (new (string (text this)))))

; ---- Arrays

(define (copied) (slice (elements a) b (+ b e)))
(define (copy-in items body) (then (store c (splice (elements c) d (+ d (len items)) items)) body))
(define (fitted) (fitting (copied) (element-type c)))

(class "System"
  (field "out:Ljava/io/PrintStream;" (shared (box "java.io.PrintStream" 1)))
  (field "err:Ljava/io/PrintStream;" (shared (box "java.io.PrintStream" 2)))
  (static "arraycopy(LObject;ILObject;II)V"
    (cond ((or (null a) (null c)) (throw "NullPointerException"))
          ((not (and (= (class a) "ARRAY") (= (class c) "ARRAY")
                     (or (= (element-type a) (element-type c))
                         (not (or (primitive (element-type a)) (primitive (element-type c)))))))
           (throw "ArrayStoreException"))
          ((not (and (<= 0 e) (within 0 b (- (length a) e)) (within 0 d (- (length c) e))))
           (throw "ArrayIndexOutOfBoundsException"))
          ((= (element-type a) (element-type c)) (copy-in (copied) 0))
          ; The elements before one that does not fit are copied.
          (t (copy-in (fitted) (if (= (len (fitted)) e) 0 (throw "ArrayStoreException")))))))

(define (fill from to value)
  (if (or (= from to) (primitive (element-type a)) (fits value (element-type a)))
      (then (store a (splice (elements a) from to (copies (- to from) value))) 0)
    (throw "ArrayStoreException")))
(define (copy-of from to)
  (new (array (element-type a)
              (slice (join (elements a) (copies (- to (length a)) (default (element-type a)))) from to))))

(class "java.util.Arrays"
  (static ("fill([II)V" "fill([JJ)V" "fill([SS)V" "fill([CC)V" "fill([BB)V" "fill([ZZ)V" "fill([FF)V" "fill([DD)V"
           "fill([LObject;LObject;)V")
    (non-null a (fill 0 (length a) b)))
  (static ("fill([IIII)V" "fill([JIIJ)V" "fill([SIIS)V" "fill([CIIC)V" "fill([BIIB)V" "fill([ZIIZ)V" "fill([FIIF)V"
           "fill([DIID)V" "fill([LObject;IILObject;)V")
    (non-null a (cond ((< c b) (throw "IllegalArgumentException"))
                      ((or (< b 0) (< (length a) c)) (throw "ArrayIndexOutOfBoundsException"))
                      (t (fill b c d)))))
  (static ("copyOf([II)[I" "copyOf([JI)[J" "copyOf([SI)[S" "copyOf([CI)[C" "copyOf([BI)[B" "copyOf([ZI)[Z"
           "copyOf([FI)[F" "copyOf([DI)[D" "copyOf([LObject;I)[LObject;")
    (cond ((and (null a) (< b 0)) (refuse "two faults at once, of which Java may report either"))
          ((< b 0) (throw "NegativeArraySizeException"))
          (t (non-null a (copy-of 0 b)))))
  (static ("copyOfRange([III)[I" "copyOfRange([JII)[J" "copyOfRange([CII)[C" "copyOfRange([BII)[B"
           "copyOfRange([LObject;II)[LObject;")
    (cond ((and (not (null a)) (within 0 b (length a)) (<= b c)) (copy-of b c))
          ((and (null a) (within 0 b c)) (throw "NullPointerException"))
          ((or (null a) (not (= (- c b) (int-fix (- c b)))))
           (refuse "two faults at once, of which Java may report either"))
          ((< c b) (throw "IllegalArgumentException"))
          (t (throw "ArrayIndexOutOfBoundsException"))))
  (static ("equals([I[I)Z" "equals([J[J)Z" "equals([C[C)Z" "equals([B[B)Z" "equals([Z[Z)Z")
    (bit (and (= (null a) (null b)) (= (elements a) (elements b)))))
  (static ("sort([I)V" "sort([J)V" "sort([C)V") (non-null a (then (store a (sort (elements a))) 0)))
  (static ("toString([I)LString;" "toString([J)LString;" "toString([C)LString;") (new (string :opaque))))

(class "java.util.Objects"
  (static ("requireNonNull(LObject;)LObject;" "requireNonNull(LObject;LString;)LObject;") (non-null a a)))

; What is printed is no part of the state.
(class "java.io.PrintStream"
  (implements "AutoCloseable")
  (method ("println()V" "println(I)V" "println(J)V" "println(C)V" "println(Z)V" "println(F)V" "println(D)V"
           "println(LString;)V" "print(I)V" "print(J)V" "print(C)V" "print(Z)V" "print(F)V" "print(D)V"
           "print(LString;)V")
    0)
  (method ("printf(LString;[LObject;)Ljava/io/PrintStream;" "format(LString;[LObject;)Ljava/io/PrintStream;")
    (formatting this))
  (method ("println(LObject;)V" "print(LObject;)V") (with-shown a 0)))
