import { dirname, join, resolve } from 'node:path';
import { baseOfGlob, bookMatcher, expandGlobs, isGlob } from '../config/globs.js';
import { locateInConfig } from '../config/load.js';
import type { Config } from '../config/schema.js';
import { toDiagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import type { GeneratedFiles, GraphContext } from '../graph/context.js';
import type { GeneratedBooks } from '../graph/targets.js';
import { statOf } from '../system/files.js';

type Context = Pick<GraphContext, 'root' | 'snapshot'> & {
  readonly config: Config;
  readonly generated: GeneratedBooks & Pick<GeneratedFiles, 'matching'>;
};

type Place = readonly PropertyKey[];

/** Warns of each pattern in the config that matches nothing. A mistyped one would leave a setting or an input out. */
export async function unmatchedPatterns(context: Context): Promise<Diagnostic[]> {
  const { root, config, generated } = context;
  const { books = [], rules = [], exclude, policy = {} } = config;
  const at = (value: unknown, ...place: Place): [string, Place][] =>
    typeof value === 'string'
      ? [[value, place]]
      : Object.entries(typeof value === 'object' ? (value ?? {}) : {}).flatMap(([key, inner]) =>
          at(inner, ...place, Array.isArray(value) ? Number(key) : key),
        );
  const ofBooks = [
    ...books.flatMap(({ match }, index) => at(match, 'books', index, 'match')),
    ...at(exclude, 'exclude'),
    ...at(policy, 'policy'),
  ];
  const ofFiles = Object.entries({ books, rules }).flatMap(([key, entries]) =>
    entries.flatMap(({ inputs }, index) => at(inputs, key, index, 'inputs')),
  );
  const matchesFile = (pattern: string): boolean =>
    !isGlob(pattern) || generated.matching(pattern).length + expandGlobs(root, [pattern], false).length > 0;
  const unmatched = [
    ...ofBooks
      .filter(([pattern]) => !matchesBook(pattern, context))
      .map((entry) => [...entry, 'book'] as const),
    ...ofFiles.filter(([pattern]) => !matchesFile(pattern)).map((entry) => [...entry, 'file'] as const),
  ];
  return Promise.all(
    unmatched.map(async ([pattern, place, kind]) =>
      toDiagnostic({
        severity: 'warning',
        code: 'no-match',
        message: `"${pattern}" matches no ${kind}, so it has no effect`,
        help: 'Correct it or remove it. Paths in the config start at its directory.',
        at: await locateInConfig(root, ...place),
      }),
    ),
  );
}

function matchesBook(pattern: string, { root, snapshot, generated }: Context): boolean {
  const matches = bookMatcher(root, [pattern]);
  if (generated.ruleBooks.some(matches)) return true;
  const path = resolve(root, pattern);
  // A directory may be excluded for the sake of files that come and go.
  if (statOf(path)) return true;
  const base = isGlob(pattern) ? baseOfGlob(root, pattern).directory : dirname(path);
  const directories = [base];
  for (const directory of directories) {
    for (const entry of snapshot.list(directory).values()) {
      const file = join(directory, entry.name);
      const book = file.endsWith('.lisp') ? file.slice(0, -5) : generated.bookFrom(file, false);
      if (book !== undefined && (matches(book) || matches(file))) return true;
      if (entry.isDirectory() && isGlob(pattern) && !/^(\.git|node_modules)$/.test(entry.name))
        directories.push(file);
    }
  }
  return false;
}
