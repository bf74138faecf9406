import { join, relative } from 'node:path';
import { launcherChain } from '../acl2/find.js';
import { CONFIG_FILE } from '../config/load.js';
import { ProblemError } from '../diagnostics/diagnostic.js';
import type { LoadedGraph } from '../engine/load-graph.js';
import type { Book, Image } from '../graph/book.js';
import { closureOf } from '../graph/queries.js';
import { statOf } from '../system/files.js';
import { shellQuote } from '../system/text.js';
import { inventoryOf, prerequisitesOf, restrictedCertificates, stepFilesOf } from './inventory.js';

export const MAKEFILE_MARK = '# Written by cert. Run it again, rather than editing this file.';

export interface MakefileRequest {
  /** Paths are written from here, and make must run here. */
  readonly base: string;
  readonly prefix: string;
  readonly labels: ReadonlyMap<string, readonly Book[]>;
  readonly before: readonly string[];
  readonly after: readonly string[];
  /** What runs `cert` in the recipe. Without it, the makefile has only variables and dependencies. */
  readonly command: readonly string[] | undefined;
  /** Books to build whatever their dates say. */
  readonly forced: ReadonlySet<string>;
}

/** A file's name as make reads it in a list of prerequisites. */
function escape(name: string): string {
  const impossible = /[\n\t;\\|*?[]|\(.*\)$/.exec(name)?.[0];
  if (impossible !== undefined) {
    const help = 'Rename it, or build with cert itself.';
    throw new ProblemError({
      code: 'makefile',
      message: `make cannot handle the ${JSON.stringify(impossible)} in ${JSON.stringify(name)}`,
      help,
    });
  }
  return name
    .replaceAll('$', '$$$$')
    .replace(/[ #:]/g, '\\$&')
    .replaceAll('=', '$(CERT_EQUALS)')
    .replace(/^~/, './~');
}

/** A makefile with cert.pl's variable and target names. */
export function renderMakefile({ books, images, workspace }: LoadedGraph, request: MakefileRequest): string {
  const { prefix, base, command } = request;
  const word = (path: string): string => escape(relative(base, path));
  const target = (path: string): string => word(path).replaceAll('%', '\\%');
  const list = (start: string, paths: readonly string[]): string =>
    [start, ...paths.map(word)].join(' \\\n     ');
  const own = books.filter(({ prebuilt }) => !prebuilt);
  const stepFiles = (book: Book): string[] => stepFilesOf(book, workspace.options);
  const variables = (name: string, some: readonly Book[]): string[] => {
    const { certs, sources } = inventoryOf(some.filter(({ prebuilt }) => !prebuilt));
    return [list(`${name}_CERTS :=`, certs), list(`${name}_SOURCES :=`, sources)];
  };
  const requirements = restrictedCertificates(own).map(([name, certs]) =>
    list(`${prefix}_${name} :=`, certs),
  );

  const launcher = command && workspace.project.findLauncherIfAny();
  const provers = launcher ? launcherChain(launcher.path, workspace.env) : [];
  const { generated } = workspace;
  const settingFiles = [
    join(workspace.root, CONFIG_FILE),
    ...workspace.plugins.flatMap(({ file }) => file ?? []),
  ].filter((file) => command && statOf(file));
  // Our recipe generates what a book needs, so make has to know only what that is made from.
  const generatorInputs = generated.inputs
    .map((file) => file.replace(/\.cert$/, '.lisp'))
    .filter((file) => !generated.makes(file) && statOf(file));
  const isGenerated = (file: string): boolean => command !== undefined && generated.makes(file);
  const inventory = inventoryOf(own);
  const generatedFiles = new Set([...inventory.sources, ...inventory.others].filter(isGenerated));
  const rulesFor = (book: Book): string => {
    const { sources, others } = inventoryOf([book]);
    const image = book.image && workspace.binDirectory ? [book.image.file] : [];
    const [cert, steps] = [`${book.path}.cert`, stepFiles(book)];
    const origins = [...sources, ...others].some((file) => generatedFiles.has(file)) ? generatorInputs : [];
    const inputs = [...new Set([...prerequisitesOf(book), ...image, ...origins, ...settingFiles])];
    const forced = request.forced.has(book.path) ? ['cert-out-of-date'] : [];
    const rule = [list(`${target(cert)} :`, inputs), ...provers.map(escape), ...forced].join(' ');
    // Our recipe runs all of a book's steps. A recipe from elsewhere, such as make_cert's, runs one at a time.
    if (command) return [rule, ...steps.map((step) => `${target(step)} : ${word(cert)} ;`)].join('\n');
    const settings = { acl2x: book.has('acl2x'), acl2xskip: book.has('acl2xskip'), pcert: steps.length > 1 };
    const assignments = [cert, ...steps].flatMap((file) =>
      Object.entries(settings).map(([name, on]) => `${target(file)} : ${name} = ${Number(on)}`),
    );
    const chain =
      steps.length > 0
        ? [...steps, cert].map((step, index) =>
            list(`${target(step)} :`, index === 0 ? inputs : [steps[index - 1]!]),
          )
        : [];
    return [...assignments, rule, ...chain].join('\n');
  };

  // The recipe of make_cert takes the first prerequisite for the image's source.
  const ruleForImage = ({ file, name, source }: Image): string => {
    const inputs = new Set([source!.portcullis[0]!.path, ...prerequisitesOf(source!), ...provers]);
    const action = command
      ? `@$(CERT) -j 1 -g ${shellQuote(name).replaceAll('$', '$$$$')} && touch -- '$(subst ','\\'',$@)'`
      : '$(SAVED_IMAGE_RECIPE)';
    return `${list(`${target(file)} :`, [...inputs])}\n\t${action}`;
  };

  const recipe = command && [
    `CERT ?= ${command.map(shellQuote).join(' ').replaceAll('$', '$$$$').replaceAll('#', '\\#')}`,
    // A policy can fail a book that ACL2 has certified.
    '.DELETE_ON_ERROR:',
    `%.cert : %.lisp\n\t@$(CERT) -j 1 --touch $(if $(filter $@,$(MAKECMDGOALS)),,--skip-unmet) -- './$(subst ','\\'',$@)'`,
  ];
  return `${[
    MAKEFILE_MARK,
    'CERT_EQUALS := =',
    ...(recipe ?? []),
    ...request.before.map((file) => `include ${escape(file)}`),
    '.PHONY: all-cert-pl-certs all-cert-pl-images\nall-cert-pl-certs:',
    ...variables(prefix, own),
    list(`${prefix}_ALLCERTS := $(${prefix}_CERTS)`, own.flatMap(stepFiles)),
    `all-cert-pl-certs: $(${prefix}_CERTS)`,
    list(
      `${prefix}_IMAGES :=`,
      images.map(({ file }) => file),
    ),
    `all-cert-pl-images: $(${prefix}_IMAGES)`,
    ...requirements,
    ...[...request.labels].flatMap(([label, tops]) => variables(label, closureOf(tops))),
    ...own.map(rulesFor),
    ...images.map(ruleForImage),
    ...[...generatedFiles].map((file) => `${target(file)} : ;`),
    ...(request.forced.size > 0 ? ['.PHONY: cert-out-of-date\ncert-out-of-date:'] : []),
    ...request.after.map((file) => `include ${escape(file)}`),
  ].join('\n\n')}\n`;
}
