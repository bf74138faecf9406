import { ProblemError } from '../../diagnostics/diagnostic.js';
import { nearest } from '../../diagnostics/nearest.js';

/** One option of a plugin. Every build reads the options, so this schema loads no library. */
export interface Option<T> {
  readonly default: T;
  /** Completes "the option NAME must ...". */
  readonly must: string;
  accepts(value: unknown): boolean;
  /** A right value, as it is written in the config. */
  readonly example?: string;
}

export type OptionSchema = Readonly<Record<string, Option<unknown>>>;

/** The values that a schema gives. */
export type OptionsOf<Schema extends OptionSchema> = {
  readonly [Name in keyof Schema]: Schema[Name]['default'];
};

const isText = (value: unknown): boolean => typeof value === 'string' && value.trim() !== '';

/** The common kinds of option. Each takes its default first. */
export const option = {
  boolean: (fallback: boolean): Option<boolean> => ({
    default: fallback,
    must: 'be true or false',
    accepts: (value) => typeof value === 'boolean',
  }),
  integer: (fallback: number, least: number, most: number): Option<number> => ({
    default: fallback,
    must: `be a whole number from ${least} to ${most}`,
    accepts: (value) => Number.isInteger(value) && (value as number) >= least && (value as number) <= most,
  }),
  /** A string that is not blank. */
  string: <Default extends string | undefined>(
    fallback: Default,
    must = 'be a string',
  ): Option<string | Default> => ({ default: fallback, must, accepts: isText }),
  /** A list of strings that are not blank. The default is the empty list. */
  strings: (must = 'be a list of strings'): Option<readonly string[]> => ({
    default: [],
    must,
    accepts: (value) => Array.isArray(value) && value.every(isText),
  }),
};

/** Checks the options of the config against a schema, and fills in the defaults. Throws a `ProblemError`. */
export function readOptions<Schema extends OptionSchema>(
  schema: Schema,
  given: Readonly<Record<string, unknown>>,
  pluginName?: string,
): OptionsOf<Schema> {
  const names = Object.keys(schema);
  const unknown = Object.keys(given).find((name) => !names.includes(name));
  if (unknown !== undefined) {
    const meant = nearest(unknown, names);
    const known = names.length > 0 ? `Its options are ${names.join(', ')}.` : 'It takes no options.';
    throw new ProblemError({
      code: 'bad-option',
      message: pluginName ? `the ${pluginName} plugin has no option ${unknown}` : `unknown option ${unknown}`,
      help: meant ? `Did you mean ${meant}?` : known,
    });
  }
  const entries = Object.entries(schema).map(([name, rule]) => {
    // YAML reads a key without a value as null.
    const value = given[name] ?? undefined;
    if (value === undefined || rule.accepts(value)) return [name, value ?? rule.default];
    const help = rule.example && `For example: ${name}: ${rule.example}`;
    throw new ProblemError({ code: 'bad-option', message: `the option ${name} must ${rule.must}`, help });
  });
  return Object.fromEntries(entries) as OptionsOf<Schema>;
}
