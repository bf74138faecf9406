// The public plugin API, imported as `acl2-cert/plugin`.
export type * from './api/book.js';
export type * from './api/checks.js';
export type * from './api/events.js';
export type * from './api/explain.js';
export type * from './api/generators.js';
export * from './api/plugin.js';

export * from '../lisp/form.js';
export * from '../lisp/printer.js';
export { readForms } from '../lisp/reader.js';
export { locate, Source, textOf, type Location, type Span } from '../diagnostics/source.js';
export { decodeUserText } from '../system/text.js';
export {
  isProblemError,
  ProblemError,
  type Diagnostic,
  type Edit,
  type Fix,
  type Problem,
  type RelatedPlace,
  type Severity,
  type Trust,
} from '../diagnostics/diagnostic.js';
export type { BookEvent, BookStatus } from '../diagnostics/events.js';
export { nearest } from '../diagnostics/nearest.js';

export * from './toolkit/definitions.js';
export * from './toolkit/events.js';
export * from './toolkit/forms.js';
export * from './toolkit/log.js';
export * from './toolkit/options.js';
export * from './toolkit/probe.js';
export * from './toolkit/terms.js';
