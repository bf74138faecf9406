import { nearest } from '../diagnostics/nearest.js';
import type { Check } from './api/checks.js';
import type { EventShape, EventType } from './api/events.js';
import type { Generator } from './api/generators.js';
import type { BookLibrary, Plugin } from './api/plugin.js';

/** Throws unless the value fits. `name` is its path in the plugin, such as `checks[0].run`. */
type Rule = (value: unknown, name: string) => void;

const must =
  (what: string, fits: (value: unknown) => boolean): Rule =>
  (value, name) => {
    if (!fits(value)) throw new Error(`its ${name} must be ${what}`);
  };

const optional =
  (rule: Rule): Rule =>
  (value, name) => {
    if (value !== undefined) rule(value, name);
  };

const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;
const string = must('a string', (value) => typeof value === 'string');
const number = must('a number', (value) => typeof value === 'number');
const method = must('a function', (value) => typeof value === 'function');
const symbolName = must(
  'a name in upper case, without a colon',
  (value) => typeof value === 'string' && /^[^a-z:]+$/.test(value),
);

const arrayOf =
  (rule: Rule): Rule =>
  (value, name) => {
    must('an array', Array.isArray)(value, name);
    (value as unknown[]).forEach((item, index) => rule(item, `${name}[${index}]`));
  };

const objectOf =
  <T>(fields: Readonly<Record<keyof T, Rule>>): Rule =>
  (value, name) => {
    must('an object', isObject)(value, name);
    const object = value as Record<string, unknown>;
    const unknown = Object.keys(object).find((key) => !Object.hasOwn(fields, key));
    if (unknown !== undefined) {
      const guess = nearest(unknown, Object.keys(fields));
      const what = name ? `its ${name} has an unknown field` : 'it has an unknown hook';
      throw new Error(`${what} "${unknown}"${guess ? `; did you mean "${guess}"?` : ''}`);
    }
    for (const [key, rule] of Object.entries<Rule>(fields)) rule(object[key], name ? `${name}.${key}` : key);
  };

const strings = optional(arrayOf(string));
const hook = optional(method);

const shape = objectOf<EventShape>({
  usage: string,
  minArguments: optional(number),
  maxArguments: optional(number),
  keywords: optional(arrayOf(symbolName)),
});

const eventType = objectOf<EventType>({
  name: symbolName,
  shape: optional(shape),
  defines: hook,
  mayDefine: strings,
  contains: hook,
  scope: optional(must('"local" or "encapsulate"', (value) => value === 'local' || value === 'encapsulate')),
  dependsOn: hook,
});

const check = objectOf<Check>({ name: string, mentions: strings, testedOn: strings, run: method });

const generator = objectOf<Generator>({
  extensions: arrayOf(string),
  suffix: string,
  claims: hook,
  generate: method,
});

const library = objectOf<BookLibrary>({
  dir: must('a name without a colon', (value) => typeof value === 'string' && /^[^:]+$/.test(value)),
  path: must('a URL or a string', (value) => value instanceof URL || typeof value === 'string'),
});

const plugin = objectOf<Plugin>({
  name: string,
  version: string,
  eventTypes: optional(arrayOf(eventType)),
  checks: optional(arrayOf(check)),
  generators: optional(arrayOf(generator)),
  books: optional(arrayOf(library)),
  mentions: strings,
  inputs: hook,
  outputs: hook,
  tools: hook,
  environment: hook,
  explain: hook,
  review: hook,
  buildStart: hook,
  bookEnd: hook,
  buildEnd: hook,
});

/** Plugins are often plain JavaScript, and a misspelled hook would otherwise just never run. */
export function validatePlugin(exported: unknown): Plugin {
  if (!isObject(exported))
    throw new Error('its default export must be a plugin, or a function that returns one');
  plugin(exported, '');
  return exported as Plugin;
}
