(in-package "ACL2S")

(include-book "types" :ttags :all)

(defun urgent-messages (messages)
  (declare (xargs :guard (inboxp messages)))
  (cond ((endp messages) nil)
        ((eq (message-level (first messages)) 'high)
         (cons (first messages) (urgent-messages (rest messages))))
        (t (urgent-messages (rest messages)))))

(defthm urgent-messages-make-an-inbox
  (implies (inboxp messages)
           (inboxp (urgent-messages messages))))
