(in-package "ACL2S")

(include-book "acl2s/defdata/top" :dir :system :ttags :all)

(defdata peer (range integer (0 <= _ < 256)))

(defdata urgency (enum '(low high)))

; Also defines messagep, the constructor message, and accessors such as message-sender.
(defdata message
  (record (sender . peer)
          (level . urgency)
          (text . string)))

(defdata inbox (listof message))

; Without -strict, the book would certify even if this were false.
(defdata-subtype-strict peer nat)
