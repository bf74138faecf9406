import * as z from 'zod';
import { sharingKeys } from './sharing-schema.js';
import { duration, size, text, texts } from './values.js';

const environment = z.record(
  z.string().regex(/^\w+$/, 'expected a variable name'),
  z.union([z.string(), z.number(), z.boolean()]),
);
const places = z.union([z.boolean(), text, z.array(text)]);

const tool = z.union([
  text,
  z.strictObject({
    command: text.describe('A name on the PATH, or a path.'),
    version: z
      .array(z.string())
      .optional()
      .describe('Arguments that make it print its version. Default: --version.'),
    install: text.optional().describe('How to get it; shown when it is unavailable.'),
  }),
]);

const bookSettings = z.strictObject({
  match: texts.describe('Globs of books, with or without .lisp, or directories.'),
  flags: text
    .optional()
    .describe('Arguments of certify-book, as after cert-flags. They replace those of the .acl2 file.'),
  env: environment.optional().describe('Environment variables for the prover.'),
  timeout: duration.optional().describe('Time limit.'),
  memory: size.optional().describe('Memory to set aside while the book runs.'),
  locks: texts.optional().describe('Books that share a lock name never run together.'),
  inputs: texts.optional().describe('Files or globs that certifying reads.'),
  outputs: texts.optional().describe('Files that certifying writes.'),
  tools: z
    .array(tool)
    .optional()
    .describe('Programs that certifying runs. Their versions are part of the key.'),
  loadPorts: z.boolean().optional().describe('Overrides the general setting.'),
});

const rule = z.strictObject({
  name: text.optional().describe('For messages.'),
  inputs: texts
    .optional()
    .describe('Files or globs that the command reads. They may be outputs of other rules, or certificates.'),
  command: z
    .union([text, z.array(z.string()).min(1)])
    .describe('A shell command, or a program and its arguments. It runs in the project root.'),
  outputs: z.union([text, z.array(text).min(1)]).describe('Files that the command writes.'),
  tools: z.array(tool).optional().describe('Programs whose versions count.'),
  env: environment.optional().describe('Environment variables.'),
  timeout: duration.optional().describe('Time limit.'),
});

/** The one source of both the validator and the published JSON Schema. Paths start at the config's directory. */
export const configSchema = z
  .strictObject({
    acl2: z
      .union([
        text,
        z.strictObject({
          from: text.describe('A git URL, a tarball or a directory with the sources of ACL2.'),
          rev: z
            .string({ error: 'expected a branch, tag or commit in quotes' })
            .regex(/^[^\s:+-][^\s:]*$/, 'expected a branch, tag or commit')
            .optional()
            .describe('A branch, tag or commit.'),
          lisp: text.optional().describe('The Lisp to build it on. Default: sbcl.'),
        }),
      ])
      .describe('The ACL2 executable, or the source to build one from, unless --acl2 or $ACL2 names one.'),
    systemBooks: text.describe("The system books directory, if not the prover's own."),
    targets: z
      .union([text, z.array(text), z.record(z.string(), texts)])
      .describe(
        'What to build by default, or named groups. The default is the group "default", else all groups.',
      ),
    exclude: texts.describe('Books to leave out of directory and glob targets.'),
    includeDirs: z
      .record(z.string().regex(/^:?[^\s:]+$/, 'expected a keyword name'), text)
      .describe('Directories for :dir keywords.'),
    imageDir: text.describe('Where the executables that .image files name are, unless --bin says.'),
    imageSources: text.describe('Where the NAME.lsp files of saved images are, unless --image-sources says.'),
    jobs: z.int().positive().describe('Provers to run at once. Default: the cores.'),
    memory: size.describe("Memory for all provers together. Default: 80% of the machine's."),
    timeout: duration.describe('Time limit for each book.'),
    loadPorts: z.boolean().describe('Load the .port file of each included book. Default: true.'),
    shareIncludes: z.boolean().describe('Load the includes that books begin with only once. Default: true.'),
    books: z
      .array(bookSettings)
      .describe('Settings for the books that match. Later entries win; lists add up.'),
    rules: z.array(rule).describe('Commands that generate books and other files.'),
    policy: z
      .strictObject({
        skipProofs: places.optional().describe('For skipped proofs.'),
        axioms: places.optional().describe('For defaxiom.'),
        trustTags: z
          .union([z.boolean(), text, z.array(text), z.record(z.string(), places)])
          .optional()
          .describe('May also map each tag to such a value.'),
      })
      .describe('Which books may rest on skip-proofs, axioms and trust tags: true, false or globs.'),
    plugins: z
      .array(z.union([text, z.record(z.string(), z.record(z.string(), z.unknown()).nullable())]))
      .describe('Bundled names, packages or paths, each alone or mapped to its options.'),
    checks: z
      .record(z.string(), z.enum(['error', 'warning', 'note', 'off']))
      .describe("Severities of plugins' checks, by diagnostic code or as plugin/*."),
    ...sharingKeys,
  })
  .partial()
  .meta({ title: 'cert.config.yaml' });

export type Config = z.infer<typeof configSchema>;
export type RuleConfig = z.infer<typeof rule>;
export type ToolConfig = z.infer<typeof tool>;

export function jsonSchema(): object {
  return z.toJSONSchema(configSchema, { target: 'draft-7' });
}
