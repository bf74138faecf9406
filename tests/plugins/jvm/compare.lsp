; Makes calls on the Java machine, and prints each outcome as Oracle.java does, but with parentheses.

(in-package "M5")
(set-guard-checking nil)
(acl2::program)

(defun shown (type x heap)
  (cond ((symbolp type) x)
        ((nullrefp x) 'null)
        ((consp type) (jvm-elements x heap))
        (t (jvm-text x heap))))

(defun shown-arguments (types stack heap)
  (and (consp types)
       (let ((width (jvm-width (in-list (car types) '(t_long t_double)))))
         (cons (shown (car types) (jvm-top width stack) heap)
               (shown-arguments (cdr types) (popn width stack) heap)))))

(defun outcome (start method values)
  ; START has the classes loaded, and is at the call.
  (let* ((code (method-program method))
         (types (jvm-fact :parameters code))
         (result (jvm-fact :returns code)))
    (mv-let (stack heap) (jvm-pass types values nil (heap start))
      (let ((s (ec-call (jvm-finish 20000 (modify 0 start :stack stack :heap heap)))))
        (cons (cond ((jvm-status-is :refused 0 s) (list 'refused (cadr (status 0 s))))
                    ((jvm-busy s) 'unfinished)
                    ((jvm-thrown 0 s))
                    (result (shown result (jvm-top (m5-result-width code) (stack (top-frame 0 s))) (heap s)))
                    (t 'void))
              (revappend (shown-arguments (revappend types nil) stack (heap s)) nil))))))

(defun print-outcomes (start method cases)
  (and (consp cases)
       (prog2$ (cw "~%outcome ~x0 end~%" (outcome start method (car cases)))
               (print-outcomes start method (cdr cases)))))

(defun try (loaded classes class name cases)
  (let* ((method (jvm-own-method name class classes))
         (call (m5-call class method))
         (inst (if (jvm-own-method "<initialize>" class classes) (list 'after-init class call) call)))
    (print-outcomes (modify 0 loaded :program (list inst '(halt))) method cases)))
