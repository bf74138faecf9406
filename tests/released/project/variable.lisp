(in-package "ACL2")
(make-event (er-let* ((value (getenv$ "SAMPLE_VARIABLE" state))) (value (list (quote defconst) (quote *value*) value))))
