# The meaning of each diagnostic code. `npm run reference` checks this against the source, and writes the manual's page.
'`smtlink/`':
  solver-failed: the Python script failed, so Z3 gave no answer
  counterexample: Z3's values. Irrational ones refute nothing in ACL2
