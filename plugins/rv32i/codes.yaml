# The meaning of each diagnostic code. `npm run reference` checks this against the source, and writes the manual's page.
'`rv32i/`':
  unknown-mnemonic, unknown-register, operand-count, bad-operand, immediate-range: an instruction is written wrongly
  undefined-label, duplicate-label: a label is missing, or defined twice
  preprocessor, assembler, assembler-warning, linker, start-not-global: a message from the toolchain
  illegal-instruction: the model lacks an instruction that can be reached
  misaligned-target, target-outside-code, falls-off-code: control reaches no instruction
  invalid-elf, unsupported-elf, overlapping-segments, no-code: the program cannot be loaded or run
  uncut-loop, unreachable-cut-point: a cut point is missing, or outside the routine
  no-ending: the keyword `:ends` is missing or wrong
  spec-failed, step-limit, path-end: a path was not proved, or did not end
  write-to-zero, misaligned-access, store-into-code, unreachable-code: the code is probably a mistake
  indirect-jump: the target of a `jalr` is unknown
