books:
  - match: triple
    tools:
      - command: z3
        install: Install Z3; on Debian, the package is z3.
