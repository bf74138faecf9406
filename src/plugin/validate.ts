import { nearest } from '../report/nearest.js';
import type { Plugin } from './api/plugin.js';

type Type = 'string' | 'function' | 'array';

/** For a list, the types that each item's required fields must have. */
const FIELDS: Readonly<Record<keyof Plugin, readonly [Type, Readonly<Record<string, Type>>?]>> = {
  name: ['string'],
  version: ['string'],
  eventTypes: ['array', { name: 'string' }],
  checks: ['array', { name: 'string', run: 'function' }],
  generators: ['array', { extensions: 'array', suffix: 'string', generate: 'function' }],
  books: ['array', { dir: 'string' }],
  mentions: ['array'],
  inputs: ['function'],
  outputs: ['function'],
  tools: ['function'],
  environment: ['function'],
  explain: ['function'],
  review: ['function'],
  buildStart: ['function'],
  bookEnd: ['function'],
  buildEnd: ['function'],
};

function expect(value: unknown, type: Type, name: string): void {
  if ((Array.isArray(value) ? 'array' : typeof value) !== type)
    throw new Error(`its ${name} must be ${type === 'array' ? 'an' : 'a'} ${type}`);
}

/** Plugins are often plain JavaScript, and a misspelled hook would otherwise just never run. */
export function validatePlugin(exported: unknown): Plugin {
  if (typeof exported !== 'object' || exported === null)
    throw new Error('its default export must be a plugin, or a function that returns one');
  const plugin = exported as Record<string, unknown>;
  for (const key of new Set(['name', 'version', ...Object.keys(plugin)])) {
    if (!Object.hasOwn(FIELDS, key)) {
      const guess = nearest(key, Object.keys(FIELDS));
      throw new Error(`it has an unknown hook "${key}"${guess ? `; did you mean "${guess}"?` : ''}`);
    }
    if (plugin[key] === undefined && key !== 'name' && key !== 'version') continue;
    const [type, required = {}] = FIELDS[key as keyof Plugin];
    expect(plugin[key], type, key);
    for (const [field, fieldType] of Object.entries(required)) {
      (plugin[key] as (Record<string, unknown> | undefined)[]).forEach((item, index) =>
        expect(item?.[field], fieldType, `${key}[${index}].${field}`),
      );
    }
  }
  return exported as Plugin;
}
