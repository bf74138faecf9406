import { definePlugin, isNil, keywordName, option, readOptions, walk } from 'acl2-cert/plugin';
import type { BookText, Location, Span } from 'acl2-cert/plugin';
import { explain } from './explain.js';
import { findSetup, pythonWithZ3, type Setup } from './setup.js';

const Z3_INTERFACE_FILES = ['ACL2_to_Z3.py', 'RewriteExpt.py'].map((name) => ({
  file: `projects/smtlink/z3_interface/${name}`,
  dir: 'system',
}));

/** The book's first Smtlink hint, or its start if only its `cert_param` says that it has some. */
function firstUse(book: BookText): Span | Location | undefined {
  let hint: Span | undefined;
  for (const top of book.mentions(':smtlink') ? book.forms : []) {
    walk(top, (form) => {
      // A hint is followed by a list. A trust tag of the same name is not.
      if (form.kind === 'list')
        hint ??= form.items.find(
          (item, index) =>
            /^SMTLINK(-CUSTOM)?$/.test(keywordName(item) ?? '') &&
            (form.items[index + 1]?.kind === 'list' || isNil(form.items[index + 1])),
        );
      return !hint;
    });
  }
  const declared = !['0', '', 'nil'].includes(book.params['uses-smtlink'] ?? '0');
  return hint ?? (declared ? { file: `${book.path}.lisp`, line: 1, column: 1 } : undefined);
}

const OPTIONS = { python: option.string(undefined, 'be a command or a path') };

export default definePlugin((given) => {
  const { python } = readOptions(OPTIONS, given, 'smtlink');
  const setup = (): Setup => findSetup(python, process.env);
  return {
    name: 'smtlink',
    version: '1.0.0',
    mentions: [':smtlink'],
    inputs: (book) => (firstUse(book) ? [...setup().files, ...Z3_INTERFACE_FILES] : []),
    tools(book) {
      const at = firstUse(book);
      return at ? [{ ...pythonWithZ3(setup()), at }] : [];
    },
    explain,
  };
});
