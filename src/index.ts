// The library API, imported as `acl2-cert`.
export { build } from './engine/build.js';
export { clean, type Cleaned } from './queries/clean.js';
export type { BuildOptions, ProjectOptions } from './config/options.js';
export type { Result } from './diagnostics/result.js';
export { check } from './queries/check.js';
export { readGraph, type GraphOptions } from './queries/graph.js';
export type { Config } from './config/schema.js';
export type { GraphData } from './graph/render.js';
export { status, type BookPlan } from './engine/plan.js';
export * from './plugin/index.js';
export type { BuildEvent, PreviewEvent, Reporter } from './diagnostics/events.js';
export { watch, type Watching, type WatchOptions } from './watch/watch.js';

/** The JSON Schema of `cert.config.yaml`, also published as `acl2-cert/schema.json`. */
export async function configJsonSchema(): Promise<object> {
  return (await import('./config/schema.js')).jsonSchema();
}
