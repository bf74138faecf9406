import {
  definePlugin,
  isNil,
  keywordName,
  ProblemError,
  walk,
  type BookText,
  type Location,
  type Span,
} from 'acl2-cert/plugin';
import { explain } from './explain.js';
import { findSetup, pythonWithZ3, type Setup } from './setup.js';

const INTERFACE = ['ACL2_to_Z3.py', 'RewriteExpt.py'].map((name) => ({
  file: `projects/smtlink/z3_interface/${name}`,
  dir: 'system',
}));

/** The book's first Smtlink hint, or its start if only its `cert_param` says that it has some. */
function useOf(book: BookText): Span | Location | undefined {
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

export default definePlugin(({ python, ...others }) => {
  const [other] = Object.keys(others);
  if (other !== undefined) {
    const message = `the smtlink plugin has no option ${other}`;
    throw new ProblemError({ code: 'bad-option', message, help: 'Its only option is python.' });
  }
  if (python !== undefined && (typeof python !== 'string' || python.trim() === ''))
    throw new ProblemError({ code: 'bad-option', message: 'the option python must be a command or a path' });
  const setup = (): Setup => findSetup(python, process.env);
  return {
    name: 'smtlink',
    version: '1.0.0',
    mentions: [':smtlink'],
    inputs: (book) => (useOf(book) ? [...setup().files, ...INTERFACE] : []),
    tools(book) {
      const at = useOf(book);
      return at ? [{ ...pythonWithZ3(setup()), at }] : [];
    },
    explain,
  };
});
