// The library API, imported as `acl2-cert`.
export { build } from './build/build.js';
export { clean, type Cleaned } from './build/clean.js';
export type { BuildOptions, ProjectOptions } from './build/options.js';
export type { Result } from './build/result.js';
export { check, readGraph, type GraphOptions } from './build/survey.js';
export type { Config } from './config/schema.js';
export type { GraphData } from './graph/render.js';
export { status, type BookPlan } from './insight/status.js';
export * from './plugin/index.js';
export type { BuildEvent, PreviewEvent, Reporter } from './report/events.js';
export { watch, type Watching, type WatchOptions } from './watch/watch.js';

/** The JSON Schema of `cert.config.yaml`, also published as `acl2-cert/schema.json`. */
export async function configJsonSchema(): Promise<object> {
  return (await import('./config/schema.js')).jsonSchema();
}
