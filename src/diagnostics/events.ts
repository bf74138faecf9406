import type { Diagnostic } from './diagnostic.js';

/** A `deferred` book needs a new certificate, though only proofs under it have changed. See `stopEarly`. */
export type BookStatus = 'certified' | 'restored' | 'fresh' | 'failed' | 'blocked' | 'skipped' | 'deferred';

/** A book's outcome. Here and in other events, `book` is an absolute path without the extension. */
export interface BookEvent {
  readonly type: 'book';
  readonly book: string;
  readonly status: BookStatus;
  readonly seconds: number;
  readonly reason: string;
}

/** An early verdict from a warm session. It never stands for a certificate. */
export interface PreviewEvent {
  readonly type: 'preview';
  readonly book: string;
  readonly ok: boolean;
  readonly seconds: number;
  /** How many of the book's forms had to be run. */
  readonly forms: number;
  readonly problem?: Diagnostic;
}

export type BuildEvent =
  | BookEvent
  | PreviewEvent
  /** In watch mode, these inputs changed. */
  | { readonly type: 'change'; readonly files: readonly string[] }
  | ({ readonly type: 'diagnostic' } & Diagnostic)
  /** ACL2 has started on a book. */
  | { readonly type: 'start'; readonly book: string; readonly reason: string }
  | {
      readonly type: 'progress';
      readonly finished: number;
      readonly total: number;
      readonly secondsLeft?: number;
    }
  | {
      readonly type: 'done';
      readonly ok: boolean;
      readonly seconds: number;
      readonly interrupted?: boolean;
      /** The `.lisp` files under the targets that are no books. */
      readonly passedOver?: readonly string[];
    };

/** Renders events. The core never prints. */
export type Reporter = (event: BuildEvent) => void;
