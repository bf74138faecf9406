# The meaning of each diagnostic code. `npm run reference` checks this against the source, and writes the manual's page.
'`atc/`':
  bad-output, no-output: the call names no valid C file
  unknown-output: the name comes from `#.` or `#+`, so the file is not cached
