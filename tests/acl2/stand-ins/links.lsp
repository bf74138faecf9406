; From 8.6, a link to a .lisp file means the book that it leads to.
(let ((own (symbol-function 'parse-book-name)))
  (setf (symbol-function 'book-name-to-filename) (lambda (&rest arguments) (car arguments))
        (symbol-function 'parse-book-name)
        (lambda (directory name &rest others)
          (let ((file (probe-file (merge-pathnames (format nil "~a.lisp" name) directory))))
            (apply own directory (if file (subseq (namestring file) 0 (- (length (namestring file)) 5)) name) others)))))
