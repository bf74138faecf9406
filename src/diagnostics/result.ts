import type { Diagnostic } from './diagnostic.js';
import type { BookEvent, Reporter } from './events.js';

export interface Result {
  readonly ok: boolean;
  readonly interrupted: boolean;
  /** In the order in which they ended. */
  readonly books: readonly BookEvent[];
  readonly diagnostics: readonly Diagnostic[];
}

/** Runs a command's work, gathers its events, and ends them with `done`. */
export async function collect(
  options: { readonly onEvent?: Reporter; readonly signal?: AbortSignal },
  work: (onEvent: Reporter, passOver: (files: readonly { path: string }[]) => void) => Promise<boolean>,
): Promise<Result> {
  const started = performance.now();
  const books: BookEvent[] = [];
  const diagnostics: Diagnostic[] = [];
  let passedOver: string[] = [];
  let ok = false;
  try {
    ok = await work(
      (event) => {
        if (event.type === 'book') books.push(event);
        if (event.type === 'diagnostic') diagnostics.push(event);
        options.onEvent?.(event);
      },
      (files) => (passedOver = files.map(({ path }) => path)),
    );
  } catch (error) {
    if (!options.signal?.aborted) throw error;
  }
  const interrupted = options.signal?.aborted === true;
  ok &&= !interrupted;
  options.onEvent?.({
    type: 'done',
    ok,
    seconds: (performance.now() - started) / 1000,
    ...(interrupted && { interrupted }),
    ...(passedOver.length > 0 && { passedOver }),
  });
  return { ok, interrupted, books, diagnostics };
}
