import { join } from 'node:path';
import { eventsIn, isNil, itemsOf, keywordValue, packageOfBook } from 'acl2-cert/plugin';
import type { FileReference, Form, Problem } from 'acl2-cert/plugin';

/** The calls of `c::atc` that certifying a book always runs. One under `must-fail` may write nothing. */
export function atcCalls(forms: readonly Form[]): Form[] {
  const inC = packageOfBook(forms) === 'C';
  return eventsIn(forms).filter((event) => {
    const [operator, ...args] = itemsOf(event);
    if (operator?.kind !== 'symbol' || operator.name !== 'ATC') return false;
    if (operator.package !== undefined) return operator.package === 'C';
    // Another package may import the name, or have an atc of its own.
    return inC || ['OUTPUT-FILE', 'FILE-NAME'].some((option) => keywordValue(args, option));
  });
}

interface CallOutputs {
  readonly outputs: readonly FileReference[];
  readonly problems: readonly Problem[];
}

const refused = (problem: Problem): CallOutputs => ({ outputs: [], problems: [problem] });

/** The files that a call writes. A call that ATC would refuse has none, so cert never claims a mistyped file. */
export function readCall(call: Form): CallOutputs {
  const option = (name: string): Form | undefined => keywordValue(itemsOf(call), name);
  // Later versions of ATC take a directory and a name without its extension, in place of :output-file.
  const [file, directory, stem] = [option('OUTPUT-FILE'), option('OUTPUT-DIR'), option('FILE-NAME')];
  const unknown = [file, directory, stem].find((form) => form && form.kind !== 'string');
  if (unknown?.kind === 'opaque' || unknown?.kind === 'conditional') {
    return refused({
      code: 'unknown-output',
      severity: 'warning',
      message: 'only ACL2 can read this name, so the C file will not be cached or restored',
      help: 'Write a string, or list the file under books.outputs in the config.',
      at: unknown,
    });
  }
  if (unknown) {
    const help = 'ATC does not evaluate it, so write the string itself.';
    return refused({
      code: 'bad-output',
      message: 'the name of the output must be a string',
      help,
      at: unknown,
    });
  }
  if (file?.kind === 'string') {
    if (file.value.endsWith('.c')) return { outputs: [{ file: file.value, at: file }], problems: [] };
    return refused({
      code: 'bad-output',
      message: `the output file "${file.value}" must end in .c`,
      at: file,
    });
  }
  if (stem?.kind !== 'string') {
    const help = 'Add :output-file "NAME.c", or :file-name "NAME" if your version of ATC takes that.';
    return refused({ code: 'no-output', message: 'this call of ATC names no C file', help, at: call });
  }
  const path = join(directory?.kind === 'string' ? directory.value : '.', stem.value);
  const header = option('HEADER');
  const extensions = header && !isNil(header) ? ['.c', '.h'] : ['.c'];
  return { outputs: extensions.map((extension) => ({ file: path + extension, at: stem })), problems: [] };
}
