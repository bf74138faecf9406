# Every key is optional. Without targets, cert builds every book below the current directory.
policy:
  skipProofs: false
  axioms: false
