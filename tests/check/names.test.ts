import { describe, expect, test } from 'vitest';
import { locate, type CheckedBook, type Scope } from '../../src/plugin/index.js';
import { stockAcl2 } from '../support/acl2.js';
import { book, Project } from '../support/project.js';
import { checkerIn } from './host.js';

/** Book `a` of a project, as a check sees it. */
async function inspect(files: Record<string, string>) {
  const project = new Project(files);
  let checked: CheckedBook | undefined;
  const checks = [{ name: 'look', run: (context: { book: CheckedBook }) => void (checked = context.book) }];
  const checker = checkerIn(project.root, [{ name: 'p', version: '1', checks }]);
  expect(await checker.check('a')).toEqual([]);
  const scopes = () => checked!.eventsNamed('VALUE-TRIPLE').map((event) => checked!.scopeAt(event));
  return { a: checked!, scopes, project, read: checker.read };
}

const HERE = '(value-triple 0)';
const defun = (name: string) => `(defun ${name} () 1)`;
const functionsIn = (scope: Scope) =>
  scope
    .all('function')
    .map(({ symbol }) => symbol.name.toLowerCase())
    .join(' ');

describe('names', () => {
  test('follow order, local and encapsulate, as in ACL2', async () => {
    // Each probe prints the functions that ACL2 has at that point, in each pass.
    const probe = (id: number) =>
      `(value-triple (cw "~%probe ${id} ~x0~%" (known '(port c b lb lc own sig in out l2) (w state))) :on-skip-proofs t)`;
    const files = {
      'a.acl2': defun('port'),
      'a.lisp': book(
        probe(0),
        '(include-book "b")',
        `(local ${defun('own')})`,
        probe(1),
        `(encapsulate (((sig) => *)) (local ${defun('sig')}) (local (include-book "lc")) (local ${defun('in')}) ${defun('out')} ${probe(2)})`,
        `(local (encapsulate () (local ${defun('l2')}) ${probe(3)}))`,
        probe(4),
      ),
      'b.lisp': book(
        '(include-book "c")',
        '(local (include-book "lc"))',
        defun('b'),
        `(local ${defun('lb')})`,
      ),
      'c.lisp': book(defun('c')),
      'lc.lisp': book(defun('lc')),
    };
    const { scopes, project } = await inspect(files);
    const known =
      '(defun known (names w) (declare (xargs :mode :program)) (loop$ for n in names when (function-symbolp n w) collect n))';
    const certify = (name: string) => `(certify-book "${name}" ? nil) (ubt! 1)`;
    const output = await stockAcl2(
      `${['c', 'lc', 'b'].map(certify).join('\n')} ${known} ${defun('port')} ${certify('a')}`,
      project.root,
    );
    expect(project.exists('a.cert'), output).toBe(true);
    const sorted = (names: string) => [...new Set(names.toLowerCase().split(' '))].sort();
    scopes().forEach((scope, id) => {
      const passes = [...output.matchAll(new RegExp(`^probe ${id} \\((.*)\\)$`, 'gm'))].map((match) =>
        sorted(match[1]!),
      );
      expect(sorted(functionsIn(scope)), `probe ${id}`).toEqual(passes[0]);
      expect(sorted(functionsIn(scope.secondPass())), `probe ${id}, again`).toEqual(passes.at(-1));
    });
    expect(scopes()).toHaveLength(5);
  });

  test('lead to their events, read in the package of their own book', async () => {
    const { a } = await inspect({
      'a.lisp': book('(include-book "b")'),
      'b.acl2': '(defpkg "B" *acl2-exports*)',
      'b.lisp': '(in-package "B")\n(progn\n  (defconst *k* x))\n#!acl2(progn (defconst *k* y))',
    });
    const valuesOf = (home: string) =>
      a
        .scopeAt()
        .lookup({ name: '*K*', package: home }, 'constant')
        .map(({ event, at }) => {
          const value = event.items[2]!;
          return [locate(at).line, value.kind === 'symbol' && a.packageOf(value)];
        });
    expect(valuesOf('B')).toEqual([[3, 'B']]);
    expect(valuesOf('ACL2')).toEqual([[4, 'ACL2']]);
  });

  test('include those of defun-sk, defchoose and their kin', async () => {
    const { a } = await inspect({
      'a.lisp': book(
        '(defun-sk p () (exists x x)) (defchoose c (x) () x) (defun-inline i () 1) (mutual-recursion (defun m () 1))',
      ),
    });
    expect(functionsIn(a.scopeAt())).toBe('p p-witness c i$inline m');
    expect(a.scopeAt().lookup({ name: 'P-SUFF' })).toMatchObject([{ kind: 'theorem' }]);
    expect(a.scopeAt().unexpanded('function')).toBeUndefined();
  });

  test('are indexed once per book, however many diamonds are stacked', async () => {
    const files: Record<string, string> = {
      'a.lisp': book('(include-book "t0")'),
      't60.lisp': book(defun('f')),
    };
    for (let level = 0; level < 60; level++) {
      files[`t${level}.lisp`] = book(`(include-book "l${level}") (include-book "r${level}")`);
      files[`l${level}.lisp`] = files[`r${level}.lisp`] = book(`(include-book "t${level + 1}")`);
    }
    const { a, read } = await inspect(files);
    expect(a.scopeAt().lookup({ name: 'F' })).toHaveLength(1);
    expect(a.scopeAt().unexpanded('function')).toBeUndefined();
    expect(read.filter((name) => name !== 'a')).toHaveLength(181);
  });

  test('are found at the end of a very long chain, and round a cycle', async () => {
    const files: Record<string, string> = { 'a.lisp': book('(include-book "c0")') };
    for (let link = 0; link < 12_000; link++) files[`c${link}.lisp`] = book(`(include-book "c${link + 1}")`);
    files['c12000.lisp'] = book(defun('f'), '(include-book "c0")');
    expect(functionsIn((await inspect(files)).a.scopeAt())).toBe('f');
  });
});

describe('unexpanded events', () => {
  const lineOf = (at: ReturnType<Scope['unexpanded']>) =>
    at && `${locate(at).file.slice(-6)}:${locate(at).line}`;

  test.each([
    ['(some-macro)', 'a.lisp:2'],
    ['(make-event x)', 'a.lisp:2'],
    ['#+feature (defun f () 1)', 'a.lisp:2'],
    ['(defstobj st)', 'a.lisp:2'],
    ['(include-book "missing")', 'a.lisp:2'],
    ['(include-book "b")', 'b.lisp:2'],
    ['(include-book "l")', undefined],
    ['(encapsulate () (local (some-macro)))', undefined],
    ['(in-theory nil) (defthm a t)', undefined],
  ])('after %s', async (form, expected) => {
    const files = { 'b.lisp': book('(some-macro)'), 'l.lisp': book('(local (some-macro))') };
    const { scopes } = await inspect({ ...files, 'a.lisp': book(form, HERE, '(later-macro)') });
    expect(lineOf(scopes()[0]!.unexpanded('function'))).toBe(expected);
  });

  test('can be narrowed by kind, by what they can see, and by book', async () => {
    const { scopes } = await inspect({
      'a.lisp': book(
        '(some-macro) (include-book "f") (include-book "b") (defstobj st)',
        HERE,
        '(include-book "c")',
        HERE,
      ),
      'f.lisp': book('(some-macro)', defun('f')),
      'b.lisp': book('(some-macro)'),
      'c.lisp': book('(some-macro)', '(include-book "f")', '(some-macro)'),
    });
    const [first, second] = scopes() as [Scope, Scope];
    const after = first.lookup({ name: 'F' });
    expect(lineOf(first.unexpanded('badge', { after }))).toBeUndefined();
    expect(lineOf(first.unexpanded('function', { after }))).toBe('a.lisp:2');
    expect(lineOf(second.unexpanded('badge', { after }))).toBe('c.lisp:4');
    expect(lineOf(second.unexpanded('badge', { after, except: ['c'] }))).toBeUndefined();
    expect([
      first.includes('c'),
      second.includes('c'),
      second.includes('project/c'),
      second.includes('t/c'),
    ]).toEqual([false, true, true, false]);
  });
});

describe('packages', () => {
  const NAMES = ['CAR', 'DEFTHM', 'REV', 'LEN', 'X', 'Y', 'Z', 'lower'];

  test('resolve as in ACL2', async () => {
    const imports = [
      'nil',
      '(union-eq *acl2-exports* *common-lisp-symbols-from-main-lisp-package*)',
      "(set-difference-eq (append '(x |lower|) *acl2-exports*) '(len car p0::x))",
      "(remove-duplicates (list* 'p0::x 'p1::car 'p2::len *mine*))",
      "(remove 'y (cons 'p3::x (union-equal (list 'z) *mine*)))",
      "`(p4::x ,@(remove1 'rev *mine*))",
      '#!p1 (union$ \'(x len) (acl2::pkg-imports "P0"))',
      '(pkg-imports "P4")',
    ];
    const definitions = `(defconst *mine* '(y defthm))\n${imports.map((list, index) => `(defpkg "P${index}" ${list})`).join('\n')}`;
    const packages = [...imports.map((_, index) => `P${index}`), 'ACL2', 'ACL2-USER'];
    const { a, project } = await inspect({
      'a.lisp': book('(local (include-book "b"))'),
      'b.lisp': book(),
      'b.acl2': '(ld "package.lsp")',
      'package.lsp': definitions,
    });
    const symbols = packages.flatMap((home) => NAMES.map((name) => ({ name, package: home })));
    const questions = symbols.map(
      (symbol) => `(cw "~%home ~s0~%" (symbol-package-name '${symbol.package}::|${symbol.name}|))`,
    );
    const output = await stockAcl2([definitions, ...questions].join('\n'), project.root);
    expect(symbols.map((symbol) => a.packageOf(symbol))).toEqual(output.match(/(?<=^home ).*/gm));
  });

  test('are unknown where their definition is missing or not understood', async () => {
    const { a } = await inspect({
      'a.lisp': '(in-package "P")',
      'a.acl2': `(ld "missing.lsp") (defpkg "P" (append '(x gone::y) (compute)))
        (defpkg "D" (set-difference-eq '(x) (compute))) (defconst *a* *a*) (defpkg "C" (cons 'c::x *a*))`,
    });
    const homes = [
      { name: 'X' },
      { name: 'Y' },
      { name: 'Z' },
      ...['GONE', 'D', 'C'].map((home) => ({ name: 'X', package: home })),
    ];
    expect(homes.map((symbol) => a.packageOf(symbol))).toEqual(['ACL2', ...Array(5).fill(undefined)]);
    expect(a.sameSymbol({ name: 'Y' }, { name: 'Y', package: 'GONE' })).toBe(true);
    expect(a.sameSymbol({ name: 'Y' }, { name: 'Y', package: 'ACL2' })).toBeUndefined();
    expect(a.sameSymbol({ name: 'X' }, { name: 'X', package: 'KEYWORD' })).toBe(false);
  });
});
