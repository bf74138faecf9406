import { book } from '../../support/project.js';
import { editing, QUICK, testFollowing, writing } from './scenario.js';

// Advice that names a line of a book or of its .acl2 file. tests/advice/following.test.ts has the commonest.

const ID = '(defun f (x) x)';
const TRUE = '(defthm one (equal (car (cons x y)) x))';
const a = (...forms: string[]) => ({ 'a.lisp': book(...forms) });

testFollowing({
  'a definition that is local to another book': {
    files: { ...a('(include-book "b")', '(defun g (x) (f x))'), 'b.lisp': book(`(local ${ID})`) },
    help: /local to (\S+)\. Take the local away/,
    follow: (project, [name]) => project.edit(`${name}.lisp`, `(local ${ID})`, ID),
  },
  'a local definition that has ended': {
    files: a(`(encapsulate () (local ${ID}))`, '(defun g (x) (f x))'),
    help: /is gone by here\. Take the local away/,
    follow: editing('a.lisp', `(local ${ID})`, ID),
  },
  'a local incompatibility': {
    files: a(`(local ${ID})`, '(defthm same (equal (f x) x))'),
    help: /Make what it needs non-local/,
    follow: editing('a.lisp', `(local ${ID})`, ID),
  },
  'a definition in an includer': {
    files: { ...a('(defun g (x) (f x))'), 'top.lisp': book('(include-book "a")', ID) },
    help: /Move the definition to a book that both can include/,
    follow: writing(() => ({
      'base.lisp': book(ID),
      ...a('(include-book "base")', '(defun g (x) (f x))'),
      'top.lisp': book('(include-book "a")'),
    })),
  },
  'a name that two books define': {
    files: {
      ...a('(include-book "b")', '(defun f (x) (list x))'),
      'b.lisp': book('(include-book "c")'),
      'c.lisp': book(ID),
    },
    help: /make it or its include local/,
    follow: editing('b.lisp', '(include-book "c")', '(local (include-book "c"))'),
  },
  'an ld in a book': {
    files: { ...a('(ld "more.lsp")', '(defconst *b* *a*)'), 'more.lsp': '(defconst *a* 1)' },
    help: /move this form to (\S+)\./,
    follow: writing(([file]) => ({ ...a('(defconst *b* *a*)'), [file!]: `${QUICK}(ld "more.lsp")` })),
  },
  'a certify-book in a book': {
    files: a('(certify-book "a")'),
    args: ['a'],
    help: /^Remove it/,
    follow: editing('a.lisp', '(certify-book "a")', ''),
  },
  'a second in-package': {
    files: a(ID, '(in-package "ACL2") ; again'),
    help: /Remove this one/,
    follow: editing('a.lisp', '(in-package "ACL2") ; again', ''),
  },
  'a late in-package': {
    files: { 'a.lisp': `${TRUE}\n${book()}` },
    help: /Move this in-package above all other forms/,
    follow: writing(() => a(TRUE)),
  },
  'an in-package in a comment': {
    files: { 'a.lisp': `;${book(TRUE)}` },
    help: /Take it out of the comment/,
    follow: editing('a.lisp', ';', ''),
  },
  'a script that is named .lisp': {
    files: { ...a(), 'script.lisp': TRUE },
    help: /list it under (\w+) in the config/,
    follow: writing(([key]) => ({ 'cert.config.yaml': `${key}: [script.lisp]` })),
  },
  'a package name in lower case': {
    files: { 'a.lisp': '(in-package "acl2")' },
    help: /Did you mean (".*")\?/,
    follow: editing('a.lisp', '"acl2"', ([name]) => name!),
  },
  'a package that is used before its defpkg': {
    files: { ...a(), 'a.acl2': `${QUICK}(defconst *c* 'late::x)\n(defpkg "LATE" nil)` },
    help: /must run before the package is used/,
    follow: writing(() => ({ 'a.acl2': `${QUICK}(defpkg "LATE" nil)\n(defconst *c* 'late::x)` })),
  },
  'a package that the system books define too': {
    files: { ...a('(include-book "std/lists/rev" :dir :system)'), 'a.acl2': `${QUICK}(defpkg "STD" nil)` },
    help: /replace your defpkg with:\n(.*)/,
    follow: editing('a.acl2', '(defpkg "STD" nil)', ([line]) => line!),
  },
  'a package file that is gone': {
    files: {
      'a.lisp': '(in-package "LIB")',
      'a.acl2': `${QUICK}(ld "lib/package.lsp")`,
      'lib/portcullis.lisp': book(),
      'lib/portcullis.acl2': `${QUICK}(defpkg "LIB" nil)`,
    },
    help: /write (\(.*\))\./,
    follow: editing('a.acl2', '(ld "lib/package.lsp")', ([line]) => line!),
  },
  'a missing book': {
    files: a('(include-book "nowhere")'),
    help: /^Create (\S+),/,
    follow: (project, [file]) => void project.write({ [file!.slice(project.root.length)]: book() }),
  },
  'a missing book in a comment': {
    files: a('#|', '(include-book "nowhere")', '|#'),
    help: /Break the line after (\S+)/,
    follow: (project, [word]) => project.edit('a.lisp', `${word} `, `${word}\n`),
  },
  'a cycle': {
    files: { ...a('(include-book "b")'), 'b.lisp': book('(include-book "a")') },
    help: /Remove one of these includes/,
    follow: editing('b.lisp', '(include-book "a")', ''),
  },
  'a stub for a book that has moved': {
    files: {
      ...a('(include-book "old")'),
      'old.lisp': book('; cert_param: (reloc_stub)', '(include-book "new")'),
      'new.lisp': book(),
    },
    help: /Include (\S+) instead/,
    follow: editing('a.lisp', '"old"', ([name]) => `"${name}"`),
  },
  'missing parentheses': {
    files: a('(defun f (x) (car (cdr x)', TRUE),
    help: /Add (\d) closing parentheses, probably before line (\d)/,
    follow: (project, [count, line]) => {
      const lines = project.read('a.lisp').split('\n');
      project.write({ 'a.lisp': lines.toSpliced(Number(line) - 1, 0, ')'.repeat(Number(count))).join('\n') });
    },
  },
  'a theorem in program mode': {
    files: a('(program)', TRUE),
    help: /Put (\S+) before it/,
    follow: editing('a.lisp', TRUE, ([form]) => `${form} ${TRUE}`),
  },
  'a misspelled cert_param': {
    files: a('; cert_param: (non-acl2rr)'),
    help: /Did you mean (\S+)\?/,
    follow: editing('a.lisp', 'non-acl2rr', ([name]) => name!),
  },
  'a flag in a cert_param': {
    files: a('; cert_param: (:ttags :all)', '(defttag :x)'),
    help: /It goes on a (\S+) line in the book's \.acl2 file/,
    follow: writing(([word]) => ({ ...a('(defttag :x)'), 'a.acl2': `; ${word}: ? nil :ttags :all` })),
  },
  'flags that certify-book refuses': {
    files: { ...a(), 'a.acl2': '; cert-flags: :ttags :all' },
    help: /They start with (\? t),/,
    follow: editing('a.acl2', ':ttags', ([start]) => `${start} :ttags`),
  },
  'flags that cannot be read': {
    files: { ...a(), 'a.acl2': '; cert-flags: ? t :ttags (:x' },
    help: /such as: (.*)/,
    follow: editing('a.acl2', '? t :ttags (:x', ([flags]) => flags!),
  },
  'an empty .image file': {
    files: { ...a(), 'a.image': '' },
    help: /or remove it/,
    follow: (project, _, { file }) => project.remove(file!),
  },
});
