import { readFileSync } from 'node:fs';
import { headOf, itemsOf, type Form } from '../../lisp/form.js';
import { readForms } from '../../lisp/reader.js';
import { Source } from '../../diagnostics/source.js';
import type { CheckHost } from './host.js';
import { outlineOf, type Outline, type Registry } from './outline.js';
import type { Declaration } from './packages.js';

/** A `.acl2` file, or one that it loads. */
export interface PortcullisFile {
  readonly file: string;
  /** Absent if the file is missing, as `package.lsp` is from Debian's books, or cannot be read. */
  readonly outline: Outline | undefined;
  readonly declarations: readonly Declaration[];
}

export function readPortcullisFile(
  file: string,
  registry: Registry,
  host: Pick<CheckHost, 'source'>,
): PortcullisFile {
  let forms: Form[];
  try {
    forms = readForms(host.source?.(file) ?? new Source(file, readFileSync(file)));
  } catch {
    return { file, outline: undefined, declarations: [] };
  }
  const outline = outlineOf(forms, registry);
  const declarations = outline.events.flatMap(({ form, package: readIn }): Declaration[] => {
    const type = headOf(form);
    const [, name, value] = itemsOf(form);
    if (type === 'DEFPKG' && name?.kind === 'string' && value) {
      return [{ type, name: name.value, namePackage: readIn, value, readIn }];
    }
    if (type === 'DEFCONST' && name?.kind === 'symbol' && value) {
      return [{ type, name: name.name, namePackage: name.package ?? readIn, value, readIn }];
    }
    return [];
  });
  return { file, outline, declarations };
}
