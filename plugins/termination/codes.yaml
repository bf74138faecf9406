# The meaning of each diagnostic code. `npm run reference` checks this against the source, and writes the manual's page.
'`termination/`':
  measure, needs-guard: ACL2 accepted this measure, perhaps with a test of the guard
  unproved, no-core: ACL2 accepted no candidate, or there is none
  cores: the cores that you asked for
  not-analysed, gave-up: the definition is beyond a limit, or ACL2 stopped early
