// The library API, imported as `acl2-cert`.
export { build } from './build/build.js';
export type { BuildOptions, ProjectOptions } from './build/options.js';
export type { Result } from './build/result.js';
export { check, readGraph } from './build/survey.js';
export type { Config } from './config/schema.js';
export type { GraphData } from './graph/render.js';
export * from './plugin/index.js';
export type { BuildEvent, Reporter } from './report/events.js';

/** The JSON Schema of `cert.config.yaml`, also published as `acl2-cert/schema.json`. */
export async function configJsonSchema(): Promise<object> {
  return (await import('./config/schema.js')).jsonSchema();
}
