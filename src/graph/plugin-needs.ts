import { dirname, resolve } from 'node:path';
import { isProblemError, toDiagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import { locate, type Location } from '../diagnostics/source.js';
import { headOf, type ListForm } from '../lisp/form.js';
import type { BookText, FileReference, Tool } from '../plugin/api/book.js';
import type { EventType } from '../plugin/api/events.js';
import { callHook, type LoadedPlugin } from '../plugin/hooks.js';
import type { Reference } from '../scan/directive.js';
import { certainEvents } from '../scan/form-directives.js';
import { textOfBook } from './book-text.js';
import type { Book } from './book.js';
import type { GraphContext } from './context.js';
import { unknownDir } from './missing.js';
import { directoryOfKeyword } from './paths.js';

export interface PluginNeeds {
  readonly books: { reference: Reference; at: Location }[];
  readonly files: { file: string; at: Location }[];
  readonly outputs: { file: string; at: Location }[];
  readonly tools: Tool[];
  readonly variables: string[];
  readonly diagnostics: Diagnostic[];
}

/** Asks the plugins what a book depends on, reads, writes and runs. */
export function pluginNeeds(book: Book, context: GraphContext): PluginNeeds {
  const needs: PluginNeeds = { books: [], files: [], outputs: [], tools: [], variables: [], diagnostics: [] };
  const text = textOfBook(book, context);
  const source = `${book.path}.lisp`;
  const placed = ({ file, dir, at }: FileReference): { file: string; at: Location } => {
    const [directory, place] = [directoryOfKeyword(dir, context), locate(at ?? { file: source })];
    // Without a prover the system books may be unknown, which is reported elsewhere.
    if (dir !== undefined && directory === undefined && dir.toUpperCase() !== 'SYSTEM')
      needs.diagnostics.push(
        toDiagnostic({ ...unknownDir(dir, true, [...context.providedDirs.keys()]), at: place }),
      );
    return { file: resolve(directory ?? dirname(source), file), at: place };
  };
  try {
    for (const loaded of context.plugins) {
      const { plugin } = loaded;
      callHook(loaded, 'inputs', source, () =>
        needs.files.push(...(plugin.inputs?.(text) ?? []).map(placed)),
      );
      callHook(loaded, 'outputs', source, () =>
        needs.outputs.push(...(plugin.outputs?.(text) ?? []).map(placed)),
      );
      callHook(loaded, 'tools', source, () => needs.tools.push(...(plugin.tools?.(text) ?? [])));
      callHook(loaded, 'environment', source, () =>
        needs.variables.push(...(plugin.environment?.(text) ?? [])),
      );
    }
    for (const { loaded, type, form } of eventsWithDependencies(text, context.plugins)) {
      callHook(loaded, `dependsOn (${type.name})`, source, () => {
        for (const need of type.dependsOn?.(form) ?? []) {
          if ('file' in need) needs.files.push(placed({ at: form, ...need }));
          else {
            const reference = { name: need.book, dir: need.dir?.toUpperCase(), certain: true };
            needs.books.push({ reference, at: locate(need.at ?? form) });
          }
        }
      });
    }
  } catch (error) {
    if (!isProblemError(error)) throw error;
    needs.diagnostics.push(...error.diagnostics);
  }
  return needs;
}

function* eventsWithDependencies(
  text: BookText,
  plugins: readonly LoadedPlugin[],
): Generator<{ loaded: LoadedPlugin; type: EventType; form: ListForm }> {
  const types = plugins.flatMap((loaded) =>
    (loaded.plugin.eventTypes ?? []).map((type) => ({ loaded, type })),
  );
  if (!types.some(({ type }) => 'dependsOn' in type && text.mentions(type.name))) return;
  const events = new Set(text.forms.flatMap(certainEvents));
  for (const form of events) {
    for (const { loaded, type } of types) {
      if (form.kind !== 'list' || headOf(form) !== type.name) continue;
      yield { loaded, type, form };
      const inner = callHook(
        loaded,
        `contains (${type.name})`,
        text.source.path,
        () => type.contains?.(form) ?? [],
      );
      for (const event of inner.flatMap(certainEvents)) events.add(event);
    }
  }
}
