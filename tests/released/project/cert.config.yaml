includeDirs:
  library: library
books:
  - match: [plain, includer, configured, made]
    flags: '? nil'
  - match: configured
    env: { SAMPLE_SETTING: 1 }
    inputs: configured.txt
    tools: [./tool]
rules:
  - inputs: made.txt
    command: cp made.txt made.lisp
    outputs: made.lisp
