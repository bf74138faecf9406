import { isMap, isNode, isScalar, LineCounter, parseDocument, visit, type Document } from 'yaml';
import type * as z from 'zod';
import type { Location } from '../diagnostics/source.js';
import { messageOf, ProblemError, type Problem } from '../diagnostics/diagnostic.js';
import { nearest } from '../diagnostics/nearest.js';
import { decodeUserText } from '../system/text.js';
import { configSchema, jsonSchema, type Config } from './schema.js';

const MAX_ALIASES = 1000;

type Path = readonly PropertyKey[];
type Issue = z.core.$ZodIssue;

/** A config file's text, with the means to point at any part of it. */
export class ConfigText {
  readonly #lines = new LineCounter();
  readonly #text: string;
  readonly #document: Document;

  constructor(
    private readonly file: string,
    bytes: Buffer,
  ) {
    this.#text = decodeUserText(bytes);
    this.#document = parseDocument(this.#text, {
      lineCounter: this.#lines,
      prettyErrors: false,
      merge: true,
    });
  }

  /** Throws a located `ProblemError` for each thing that is wrong. */
  validate(): Config {
    const [syntax] = this.#document.errors;
    const result = syntax ? undefined : configSchema.safeParse(this.#value());
    if (result?.success) return result.data;
    const stray = /^[^#'"\n]*?\u00a0/m.exec(this.#text);
    if (stray) {
      const message = 'YAML does not take this no-break space for a space';
      const at = this.#at(stray.index + stray[0].length - 1);
      throw new ProblemError({ code: 'config', message, help: 'Type a plain one.', at });
    }
    if (syntax) {
      const help =
        syntax.code === 'TAB_AS_INDENT'
          ? 'Indent with spaces.'
          : syntax.code === 'BAD_ALIAS'
            ? QUOTE_GLOBS
            : undefined;
      throw new ProblemError({ code: 'config', message: syntax.message, help, at: this.#at(syntax.pos[0]) });
    }
    const problems = result!.error.issues.flatMap((issue) => this.#problems(issue, []));
    throw new ProblemError(...(problems as [Problem]));
  }

  /** The place of the value at `path`, of its key if `key` is set, or else of the nearest thing around it. */
  locate(path: Path, key?: string): Location {
    const node: unknown = path.length > 0 ? this.#document.getIn(path, true) : this.#document.contents;
    const pair = isMap(node)
      ? node.items.find((item) => isScalar(item.key) && String(item.key.value) === key)
      : undefined;
    const found = pair?.key ?? node;
    if (isNode(found) && found.range) return this.#at(found.range[0]);
    return path.length > 0 ? this.locate(path.slice(0, -1)) : this.#at(0);
  }

  #value(): unknown {
    try {
      const value: unknown = this.#document.toJS({ maxAliasCount: MAX_ALIASES }) ?? {};
      JSON.stringify(value);
      // A key whose entries are all commented out has no value, which means the same as no key.
      if (typeof value !== 'object' || Array.isArray(value)) return value;
      const isEmptyKnownKey = ([key, item]: [string, unknown]): boolean =>
        item === null && key in configSchema.shape;
      return Object.fromEntries(Object.entries(value!).filter((entry) => !isEmptyKnownKey(entry)));
    } catch (error) {
      const alias = /Unresolved alias.*: (.*)/.exec(messageOf(error))?.[1];
      let offset = 0;
      visit(this.#document, {
        Alias: (_, node) => void (node.source === alias && (offset = node.range?.[0] ?? 0)),
      });
      const help = alias
        ? QUOTE_GLOBS
        : `Aliases may not contain themselves, and may expand at most ${MAX_ALIASES} times.`;
      throw new ProblemError({
        code: 'config',
        message: messageOf(error).split('\n')[0]!,
        help,
        at: this.#at(offset),
      });
    }
  }

  #at(offset: number): Location {
    const { line, col } = this.#lines.linePos(offset);
    return { file: this.file, line: Math.max(line, 1), column: col };
  }

  #problems(issue: Issue, parent: Path): Problem[] {
    const path = [...parent, ...issue.path];
    const name = path
      .map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`))
      .join('')
      .replace(/^\./, '');
    const problem = (message: string): Problem[] => [
      { code: 'config', message: `${name || 'the config'}: ${message}`, at: this.locate(path) },
    ];
    switch (issue.code) {
      case 'unrecognized_keys':
        return issue.keys.map((key) => {
          const valid = keysAt(jsonSchema(), path);
          const guess = nearest(key, valid);
          const help = guess ? `Did you mean "${guess}"?` : `The keys here are ${valid.join(', ')}.`;
          const message = `unknown key "${key}"${name && ` in ${name}`}${guess ? `; did you mean "${guess}"?` : ''}`;
          return { code: 'config', message, help: guess ? undefined : help, at: this.locate(path, key) };
        });
      case 'invalid_union': {
        const wrongType = (branch: Issue[]): string | undefined =>
          branch[0]?.code === 'invalid_type' && branch[0].path.length === 0 ? branch[0].expected : undefined;
        const meant = issue.errors.find((branch) => !wrongType(branch));
        if (meant) return meant.flatMap((inner) => this.#problems(inner, path));
        return problem(
          this.#expected(
            path,
            issue.errors.map((branch) => wrongType(branch)!),
          ),
        );
      }
      case 'invalid_type':
        return problem(
          issue.message.startsWith('expected') ? issue.message : this.#expected(path, [issue.expected]),
        );
      case 'invalid_value':
        return problem(`expected one of ${issue.values.join(', ')}`);
      case 'invalid_key':
        return problem(issue.issues[0]?.message ?? issue.message);
      default:
        return problem(issue.message.replace(/^Too small: /, ''));
    }
  }

  #expected(path: Path, types: readonly string[]): string {
    const wanted = [...new Set(types.map((type) => TYPE_NAMES[type] ?? type))].join(' or ');
    return path.length === 0 || this.#document.hasIn(path)
      ? `expected ${wanted}`
      : `this key is required; expected ${wanted}`;
  }
}

const QUOTE_GLOBS = 'In YAML a leading * starts an alias. Put a glob in quotes.';

const TYPE_NAMES: Readonly<Record<string, string>> = {
  string: 'text',
  array: 'a list',
  object: 'a mapping',
  record: 'a mapping',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
};

interface SchemaNode {
  properties?: Record<string, SchemaNode>;
  items?: SchemaNode;
  anyOf?: SchemaNode[];
}

function keysAt(node: SchemaNode | undefined, path: Path): string[] {
  if (node?.anyOf) return node.anyOf.flatMap((option) => keysAt(option, path));
  const [step, ...rest] = path;
  if (!node || step === undefined) return Object.keys(node?.properties ?? {});
  return keysAt(typeof step === 'number' ? node.items : node.properties?.[String(step)], rest);
}
