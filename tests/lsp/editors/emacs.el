;; Uses a.lisp as a person would, and prints what Emacs showed as JSON.  -*- lexical-binding: t -*-
(require 'json)
(require 'eglot)

(setq jsonrpc-default-request-timeout 100)

(defvar seen nil)
(defun note (key value) (push (cons key value) seen))

(defun wait-for (test)
  (let ((deadline (+ (float-time) 100)) result)
    (while (not (setq result (funcall test)))
      (when (> (float-time) deadline) (error "Gave up waiting, having seen %S" seen))
      (accept-process-output nil 0.05))
    result))

(defun go-to (text)
  (goto-char (point-min))
  (search-forward text))

(defun rest-of-line () (buffer-substring-no-properties (point) (line-end-position)))

(defun send-edits ()
  "Batch mode has no idle timers."
  (eglot--signal-textDocument/didChange))

(defun shown (pattern)
  "The underlined text and the message of the first diagnostic that matches PATTERN."
  (let ((found (wait-for (lambda ()
                           (flymake-start)
                           (seq-find (lambda (each) (string-match-p pattern (flymake-diagnostic-text each)))
                                     (flymake-diagnostics))))))
    (vector (buffer-substring-no-properties (flymake-diagnostic-beg found) (flymake-diagnostic-end found))
            (substring-no-properties (flymake-diagnostic-text found)))))

(find-file "a.lisp")
(run-hooks 'post-command-hook)
(wait-for #'eglot-managed-p)

(go-to "(twi")
(save-excursion
  (xref-find-definitions (xref-backend-identifier-at-point 'eglot))
  (note 'definition (vector (buffer-name) (rest-of-line))))
(switch-to-buffer "a.lisp")
(go-to "(twi")
(note 'references (length (xref-backend-references 'eglot nil)))
(let (text)
  (eglot-hover-eldoc-function (lambda (shown &rest _) (setq text shown)))
  (note 'hover (substring-no-properties (wait-for (lambda () text)))))
(note 'outline (format "%S" (funcall imenu-create-index-function)))

(goto-char (point-max))
(insert "(defconst *c* (twi")
(send-edits)
(note 'typing (shown "never closed"))
(completion-at-point)
(insert " 1))\n")
(forward-line -1)
(note 'completed (rest-of-line))

(save-buffer)
(note 'saved (shown "(INTEGERP X)"))
(eglot-shutdown (eglot-current-server) nil 100)
(princ (json-encode seen))
