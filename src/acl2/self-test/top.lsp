; The self-test's true book. It hides its include, and writes a file.
(in-package "ACL2")
(make-event (list 'include-book "lib/under" :ttags :all))
(defun cert-self-test::twice (x) (cert-self-test::same (cert-self-test::same x)))
(defttag :cert-self-test)
(make-event
 (mv-let (channel state)
   (open-output-channel! "written.txt" :character state)
   (pprogn (close-output-channel channel state) (value '(value-triple :written)))))
