rules:
  - name: translate
    inputs: [fields.model, translate.mjs]
    command: [node, translate.mjs, fields.model, fields.lisp]
    tools: [node]
    outputs: fields.lisp
