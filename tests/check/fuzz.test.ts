import { expect, test } from 'vitest';
import defdata from '../../plugins/defdata/index.js';
import loop from '../../plugins/loop/index.js';
import { book, Project } from '../support/project.js';
import { checkerIn } from './host.js';
import { mutate, seeded } from './random.js';

type Tree = string | Tree[];

const SEEDS = `
  (defun$ f (l n) (declare (xargs :loop$-recursion t :measure (len l) :guard (g n))) (loop$ for x of-type (or integer null) in l as i from 1 to n by 1 when (g x) sum (f x n)))
  (defun h (l) (flet ((k (x) x)) (loop$ with x = l do :values (nil nil) (cond ((atom x) (loop-finish)) (t (let ((y 1)) (mv-setq (x y) (mv 1 2))))) finally (return (mv x x)))))
  (define d (l) :prepwork ((defbadge g)) (b* (((when l) (g l))) (loop$ with i = 0 do (if (< i l) (setq i (+ i 1)) (return i)))) /// (defwarrant d))
  (encapsulate (((s *) => *)) (local (defconst *c* (g (case x (1 2))))) (defthm a (implies (warrant g) ((lambda (x) x) 1)) :hints nil))
  (mutual-recursion (defun a (x) (b x)) (defun-sk b (x) (forall y (loop$ for z on y always (a z)))))
  (defdata (a (oneof nil (cons (x . b) a) (range integer (0 <= _ < 5)) (enum (quote (p q))))) (b (record (f . a) (g . b))) :verbose t)
  (defdata m (map a b))
  (defdatas-subtype (a b) :strictp t)
  (defdata::register-type r :predicate rp :enumerator nth-r)
  (defdata::sig f ((listof :a) a) => :a)`
  .trim()
  .split('\n')
  .map((line): Tree =>
    JSON.parse(
      line
        .replace(/[^\s()]+/g, '"$&"')
        .replace(/\(/g, '[')
        .replace(/\)/g, ']')
        .replace(/(?<=\S) /g, ','),
    ),
  );

const POOL = [
  'nil',
  '()',
  '1/2',
  '"s"',
  '#\\a',
  ':k',
  "'q",
  '`(,x ,@y . ,z)',
  '#.x',
  '#+a b',
  '(a . b)',
  'x',
  '(())',
  'constructor',
];

test('mangled events get located diagnostics, and never make a plugin throw', async () => {
  const random = seeded(7);
  const mangle = (tree: Tree): string => {
    if (typeof tree === 'string') return tree;
    const items = tree.map(mangle);
    return `(${(random.below(6) === 0 ? mutate(items, [...POOL, ...items], random) : items).join(' ')})`;
  };
  const names = Array.from({ length: 200 }, (_, index) => `case${index}`);
  const project = new Project({
    'cert.acl2': '(defpkg "DEFDATA" *acl2-exports*)',
    'acl2s/defdata/base.lisp': book(
      '(defmacro defdata () 0) (defmacro defdatas-subtype () 0) (defmacro defdata::sig () 0) (defmacro defdata::register-type () 0)',
    ),
    ...Object.fromEntries(
      names.map((name) => [
        `${name}.lisp`,
        book('(include-book "acl2s/defdata/base") (defun g (x) x)', ...SEEDS.map(mangle)),
      ]),
    ),
  });
  const checker = checkerIn(project.root, [loop, defdata]);
  const found = [];
  for (const name of names) found.push(...(await checker.check(name)));
  expect(
    found.filter(({ code, line, message }) => code === 'plugin-error' || !line || /undefined/.test(message)),
  ).toEqual([]);
  expect(new Set(found.map(({ code }) => code)).size).toBeGreaterThan(25);
});

test('terms and types nested as deep as the reader allows do not overflow the stack', async () => {
  const nest = (open: string, inner: string) => `${open.repeat(9000)}${inner}${')'.repeat(9000)}`;
  const project = new Project({
    'acl2s/defdata/base.lisp': book('(defmacro defdata () 0)'),
    'a.acl2': `(defpkg "P" ${nest('(append ', 'nil')})`,
    'a.lisp': book(
      '(include-book "acl2s/defdata/base")',
      `(defun f (x) ${nest('(car ', '(loop$ x)')})`,
      `(defdata a (cons p::nat ${nest('(cons integer ', 'nil')}))`,
    ),
  });
  expect(await checkerIn(project.root, [loop, defdata]).check('a')).toMatchObject([{ code: 'loop/syntax' }]);
});
