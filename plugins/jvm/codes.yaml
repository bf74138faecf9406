# The meaning of each diagnostic code. `npm run reference` checks this against the source, and writes the manual's page.
'`jvm/`':
  javac, no-class: the source does not compile, or has no class
  class-file, class-path: a class file or the class path is faulty
  exception: the method may throw what `:throws` does not allow
  unsupported: the machine lacks something that the method uses
  uninitialized: a proof reaches the first use of a class with a static initializer
  test-failed, clock-failed, assertion-failed: it is false, or was not proved
  cut-point, uncut-loop, event: a cut point is misplaced or missing, or an event is misused
  unsupported-opcode, unknown-opcode, operand, argument-count: an instruction is wrong
  branch-target, falls-off-end: control reaches no instruction
  stack-underflow, stack-mismatch, unassigned-local: the stack or a local is misused
  unresolved, duplicate-name: a name is missing, or defined twice
  runs-on-m5: translated Java is run with M5's `run` or `step`
  flawed-opcode, division, default-value, static-initializer, foreign-pool: M5 differs from Java here
  monitors, unreachable: monitors do not balance, or code can never run
  skipped: a computed program could not be checked
