# The meaning of each diagnostic code. `npm run reference` checks this against the source, and writes the manual's page.
'`defdata/`':
  unknown-type, unknown-constructor, unknown-option, wrong-package: a name is misspelt, defined later or in another package
  malformed, arity, degenerate-union, bad-enum, type-variable: a type or a `sig` is written wrongly
  nested, compound-argument: the inner type needs a name of its own
  map-key: a `map` cannot have such keys
  bad-field, repeated-field, field-is-type: a record's field is wrong
  range-domain, range-bounds, empty-range: a range is wrong
  range-relation: defdata reads every relation but `<` as `<=`
  no-base-case, unguarded-recursion: a recursive type is not well founded
  new-constructor, recursive-record: these fail in ACL2 8.5
  redeclared, name-in-use, enumerator-name: a name is taken
  incomplete-registration: a predicate or an enumerator is missing
  missing-include: the library is not included
  non-strict, unproved-relation: the book certifies even if this proof fails, or although it did
  vacuous-test: no example met the hypotheses of `test?`
  counterexample: cgen found values that make the claim false
