// The rows of docs/architecture.md. A folder imports only from the rows above its own, types included.
const ROWS = [
  ['system'],
  ['diagnostics'],
  ['lisp'],
  ['plugin'],
  ['config'],
  ['acl2'],
  ['scan'],
  ['graph'],
  ['check'],
  ['key'],
  ['state', 'cache', 'executors'],
  ['generate', 'obtain', 'advice'],
  ['engine'],
  ['queries', 'watch', 'compat'],
  ['lsp'],
  ['reporters'],
  ['cli'],
];

const rule = (name, from, to) => ({ name, severity: 'error', from, to });

module.exports = {
  forbidden: [
    ...ROWS.flatMap((row, index) =>
      row.map((folder) =>
        rule(
          'imports-a-lower-row',
          { path: `^src/${folder}/` },
          {
            path: '^src/',
            pathNot: `^src/(version\\.ts|(${[folder, ...ROWS.slice(0, index).flat()].join('|')})/)`,
          },
        ),
      ),
    ),
    rule('folder-has-no-row', { path: '^src/[^/]+/', pathNot: `^src/(${ROWS.flat().join('|')})/` }, {}),
    rule('import-cycle', { path: '^src/' }, { circular: true }),
    {
      ...rule('plugin-folder-cycle', { path: '^plugins/[^/]+/[^/]+$' }, { circular: true }),
      scope: 'folder',
    },
  ],
  options: { tsPreCompilationDeps: true, includeOnly: '^(src|plugins)/' },
};
