; Lets a prover wait with its world loaded, and run each script in a copy of itself. warm-prover.ts has the
; other side. The numbers are those of Linux.
;
; A waiting prover is at the host's own prompt, with a named pipe as its standard input. A copy swaps that for
; a script and returns to the prompt, so it goes on just as a prover that was started on the script would.

(in-package "ACL2-CERT-DRIVER")

(defun c-string (text)
  (let ((bytes (make-array (1+ (length text)) :element-type '(unsigned-byte 8) :initial-element 0)))
    (map-into bytes 'char-code text)))

; Each argument is an integer or a vector of bytes.
#+sbcl
(setf (symbol-function 'call-c)
      (compile nil '(lambda (name a b c)
                      (flet ((word (x) (if (integerp x) x (sb-sys:sap-int (sb-sys:vector-sap x)))))
                        (sb-sys:with-pinned-objects (a b c)
                          (sb-alien:alien-funcall
                           (sb-alien:sap-alien (sb-sys:int-sap (sb-sys:find-dynamic-foreign-symbol-address name))
                                               (function sb-alien:int sb-alien:long sb-alien:long sb-alien:long))
                           (word a) (word b) (word c)))))))

(defun libc (name &optional (a 0) (b 0) (c 0))
  (apply 'call-c #+gcl (c-string name) #-gcl name (mapcar (lambda (x) (if (stringp x) (c-string x) x)) (list a b c))))

; Descriptor 3 leads to cert.
(defun tell (&rest words)
  (let ((line (format nil "~{~a ~}~%" words)))
    (libc "write" 3 line (length line))))

(defun open-as (file flags &rest descriptors)
  (let ((opened (libc "open" file flags)))
    (when (< opened 0) (libc "_exit" 126))
    (dolist (descriptor descriptors) (libc "dup2" opened descriptor))
    (libc "close" opened)))

(defun flush-output ()
  (mapc 'force-output (list *standard-output* *error-output* *terminal-io*)))

(defun one-thread-p ()
  (with-open-file (stream "/proc/self/status")
    (loop for line = (read-line stream)
          when (eql 0 (search "Threads:" line)) return (= 1 (parse-integer line :start 8)))))

; A copy has only the thread that made it, and would wait for the others in its first collection.
(defun wait-for-scripts (id pipe)
  #+sb-thread (when (typep sb-impl::*finalizer-thread* 'sb-thread:thread) (sb-impl::finalizer-thread-stop))
  (unless (loop repeat 500 thereis (one-thread-p) do (sleep 1/100))
    (error "Another thread is running."))
  (flush-output)
  (libc "mkfifo" pipe #o600)
  (open-as pipe 2 0)
  (tell id "ready" (libc "getpid"))
  (values))

(defun report-end (id worker)
  (let ((status (make-array 4 :element-type '(unsigned-byte 8) :initial-element 0)))
    (when (and (> worker 0) (loop repeat 100 thereis (eql worker (libc "waitpid" worker status 0))))
      (tell id "ended" (logand (aref status 0) 127) (aref status 1)))
    (libc "_exit" 0)))

; What a shell and a Lisp would have noted on starting there.
(defun note-directory (directory)
  (libc "setenv" "PWD" directory 1)
  (when (pathname-directory *default-pathname-defaults*)
    (setq *default-pathname-defaults*
          (#+sbcl sb-ext:parse-native-namestring #-sbcl pathname (concatenate 'string directory "/")))))

; The first copy leads a process group, starts the group's watchdog, and reports how the second one ends.
(defun run-in-copy (id watchdog input log directory)
  (flush-output)
  (loop while (> (libc "waitpid" -1 0 1) 0))
  (case (libc "fork")
    (-1 (tell id "refused"))
    (0 (libc "setsid")
       ; The watchdog comes first: if cert has died, telling it is an error, which would leave this copy at a prompt.
       (unless (= 0 (libc "system" watchdog)) (tell id "refused") (libc "_exit" 126))
       (tell id "started" (libc "getpid"))
       (open-as input 0 0)
       (open-as log #o2001 1 2)
       (unless (= 0 (libc "chdir" directory)) (libc "_exit" 126))
       (note-directory directory)
       (let ((worker (libc "fork")))
         (unless (= worker 0) (report-end id worker)))))
  (values))
