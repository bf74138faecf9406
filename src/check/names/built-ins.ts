import table from './acl2-symbols.json' with { type: 'json' };

/** The ACL2 that the table, and the shapes of ACL2's own events, were taken from. */
export const TESTED_VERSION = table.version;

function lazySet(lines: readonly string[]): () => ReadonlySet<string> {
  let set: Set<string> | undefined;
  return () => (set ??= new Set(lines.flatMap((line) => line.split(' '))));
}

export const acl2Exports = lazySet(table.exports);
export const commonLispSymbols = lazySet(table.commonLisp);
const functions = lazySet(table.functions);
const macros = lazySet(table.macros);

export function builtIn(name: string): 'function' | 'macro' | undefined {
  return macros().has(name) ? 'macro' : functions().has(name) ? 'function' : undefined;
}
