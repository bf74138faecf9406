import { basename, dirname, join, relative, resolve } from 'node:path';
import type { ProjectOptions } from '../config/options.js';
import { isError, ProblemError } from '../diagnostics/diagnostic.js';
import { withGraph } from '../engine/load-graph.js';
import { readCommentDirective } from '../scan/comment-directives.js';
import { readIfPresent, realPath } from '../system/files.js';
import { decodeUserText } from '../system/text.js';
import { DEPENDENCIES_OF, IMAGE, TARGET_LIST } from './flags.js';

export interface LabelledTargets {
  readonly all: readonly string[];
  readonly images: readonly string[];
  readonly labels: ReadonlyMap<string, readonly string[]>;
}

function readLines(file: string, flag: string): string[] {
  const bytes = readIfPresent(file);
  if (!bytes) throw new ProblemError({ code: 'usage', message: `cannot read ${file}, which ${flag} names` });
  return decodeUserText(bytes)
    .split('\n')
    .map((line) => line.replace(/#.*/, '').trim());
}

/** Reads target lists, `-p`, `-g` and `LABEL:`, in the order in which they were given. */
export async function readTargets(
  args: readonly string[],
  options: ProjectOptions,
): Promise<LabelledTargets> {
  const listed = args.flatMap((argument) =>
    argument.startsWith(TARGET_LIST)
      ? readLines(argument.slice(TARGET_LIST.length), '--targets')
          .filter(Boolean)
          .map((line) => line.replace(/^-p\s+/, DEPENDENCIES_OF).replace(/^-g\s+/, IMAGE))
      : argument,
  );
  const all: string[] = [];
  const labels = new Map<string, string[]>();
  let group: string[] | undefined;
  const images = listed.flatMap((entry) => (entry.startsWith(IMAGE) ? entry.slice(IMAGE.length) : []));
  for (const entry of listed.filter((other) => !other.startsWith(IMAGE))) {
    if (/^[\w.-]+:$/.test(entry)) {
      group = labels.get(entry.slice(0, -1)) ?? [];
      labels.set(entry.slice(0, -1), group);
      continue;
    }
    const targets = entry.startsWith(DEPENDENCIES_OF)
      ? await dependenciesOf(entry.slice(DEPENDENCIES_OF.length), options)
      : [entry];
    all.push(...targets);
    group?.push(...targets);
  }
  return { all, images, labels };
}

function dependenciesOf(book: string, options: ProjectOptions): Promise<string[]> {
  return withGraph({ ...options, targets: [book] }, ({ targets, workspace }) => {
    // A dependency that cannot be found must not just be left out.
    const error = targets.flatMap(({ diagnostics }) => diagnostics).find(isError);
    if (error) {
      const { code, message, help, file = workspace.root, line, column } = error;
      throw new ProblemError({ code, message, help, at: { file, line, column } });
    }
    return targets.flatMap(({ edges }) =>
      edges.flatMap((edge) => (edge.book.prebuilt ? [] : `${edge.book.path}.lisp`)),
    );
  });
}

export type Params = Record<string, Record<string, string>>;

/** How `BuildOptions.params` names a book. */
export function paramsKey(book: string, cwd: string): string {
  const path = resolve(cwd, book).replace(/\.(lisp|cert|acl2x|pcert[01])$/, '');
  return relative(cwd, join(realPath(dirname(path)), basename(path)));
}

export function readParams(file: string, cwd: string): Params {
  const params: Params = {};
  readLines(file, '--params').forEach((line, index) => {
    if (line === '') return;
    const [, book, settings] = /^([^:]+):(.*)$/.exec(line) ?? [];
    const directive = book === undefined ? undefined : readCommentDirective(`cert_param: (${settings})`);
    if (directive?.kind !== 'params') {
      throw new ProblemError({
        code: 'usage',
        message: 'expected a line such as: foo.cert: pcert = 1, acl2x = 0',
        at: { file: resolve(file), line: index + 1 },
      });
    }
    const key = paramsKey(book!.trim(), cwd);
    params[key] = { ...params[key], ...directive.params };
  });
  return params;
}
