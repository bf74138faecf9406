# The meaning of each diagnostic code. `npm run reference` checks this against the source, and writes the manual's page.
'`loop/`':
  syntax, bad-variable, repeated-variable, bad-type, filtered-quantifier: ACL2 cannot parse the loop
  no-badge, no-warrant, unwarrantable: a function lacks a badge or a warrant, or cannot have one
  missing-include, missing-lemmas: the book needs `projects/apply/top`
  in-constant, in-flet: a loop may not stand in `defconst`, a macro's own code or `flet`
  undeclared-recursion, recursion-measure, needless-recursion: the declaration `:loop$-recursion` is missing, lacks a measure, or is not needed
  recursion-in-do, mutual-recursion: recursion through a DO loop, or a loop in mutual recursion
  not-settable, rebound-variable, unused-in-let: a variable is assigned or bound wrongly
  misplaced-control, finish-in-finally: a `setq`, `return` or `loop-finish` is misplaced
  result-count, missing-finally, finally-without-return: the loop does not return what `:values` says
  unwarranted-call: running the loop will fail for lack of a warrant
  no-measure, step: the guessed measure will not decrease, or `by` is not positive
  warrant-hypothesis: the theorem needs a hypothesis such as `(warrant g)`
  iteration-guard, outer-guard, do-guard: the loop needs `of-type` or a `:guard`
  narrow-type: the type must allow the value at which the loop stops
