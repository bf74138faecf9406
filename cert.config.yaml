# yaml-language-server: $schema=./cert.schema.json
targets:
  - fixtures/sorting

policy:
  skipProofs: false
  axioms: false
  trustTags: false
