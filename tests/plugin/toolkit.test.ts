import { expect, test } from 'vitest';
import * as api from '../../src/plugin/index.js';
import { book, Project } from '../support/project.js';

const read = (text: string) => api.readForms(new api.Source('test.lisp', text));
const texts = (forms: readonly api.Form[]) => forms.map(api.flatText);

const SCHEMA = {
  strict: api.option.boolean(false),
  depth: api.option.integer(3, 1, 10),
  tool: { ...api.option.string(undefined, 'name a program'), example: 'gcc' },
  skip: api.option.strings(),
};

test('options get their defaults, also from a key without a value', () => {
  const options = api.readOptions(SCHEMA, { depth: 10, skip: null });
  expect(options).toEqual({ strict: false, depth: 10, tool: undefined, skip: [] });
});

test.each([
  [{ dept: 1 }, 'the house plugin has no option dept', 'Did you mean depth?'],
  [{ toString: 1 }, 'the house plugin has no option toString', 'Its options are strict, depth, tool, skip.'],
  [{ strict: 'yes' }, 'the option strict must be true or false', undefined],
  [{ depth: 0 }, 'the option depth must be a whole number from 1 to 10', undefined],
  [{ depth: 1.5 }, 'the option depth must be a whole number from 1 to 10', undefined],
  [{ tool: ' ' }, 'the option tool must name a program', 'For example: tool: gcc'],
  [{ skip: ['a', 1] }, 'the option skip must be a list of strings', undefined],
])('the options %j are refused', (given, message, help) => {
  expect(() => api.readOptions(SCHEMA, given, 'house')).toThrow(
    expect.objectContaining({ problems: [{ code: 'bad-option', message, help }] }),
  );
});

const NESTED = `(a) (encapsulate ((sig)) (b) (must-fail (c))
  (defsection s :parents (p) (d) (define f (x) :prepwork ((e)) (body) /// (local (g)) (my-macro (h) (i))))) (j)`;

test('containers are opened, and options and unknown macros are not', () => {
  expect(api.eventsIn(read(NESTED)).map(api.headOf).join(' ')).toBe(
    'A ENCAPSULATE B MUST-FAIL DEFSECTION D DEFINE E LOCAL G MY-MACRO J',
  );
  const forms = read(NESTED);
  expect(texts(api.eventsBefore(forms, api.findLists(forms, 'G')[0]!))).toEqual([
    ...['(a)', '(b)', '(must-fail (c))', '(d)', '(e)'],
  ]);
  expect(texts(api.eventsBefore(forms, api.findLists(forms, 'I')[0]!)).at(-1)).toBe('(local (g))');
});

test('a definition is read through its options and declarations', () => {
  const [event] = read(
    '(define f ((x natp) y) :measure m (declare (xargs :guard g :hints nil)) b "doc" /// c)',
  );
  const definition = api.readDefinition(event!)!;
  expect(texts([definition.name, ...definition.formals, definition.body])).toEqual(['f', 'x', 'y', 'b']);
  expect(texts(['MEASURE', 'GUARD', 'HINTS'].flatMap((key) => api.xargOf(definition, key) ?? []))).toEqual([
    'm',
    'g',
  ]);
  expect(api.readDefinition(read('(defun f (x) #+a b #-a c)')[0]!)).toBeUndefined();
});

test('the term walker visits terms only', () => {
  const [term] = read(`(let ((v (f a))) (declare (ignore v))
    (case (g '(no)) ((key) \`(no ,(h b))) (t (b* (((mv p q) c) ((when d) e)) (cond (i j))))))`);
  const seen: string[] = [];
  api.walkTerm(term!, (form) => void seen.push(api.headOf(form) ?? api.flatText(form)));
  expect(seen.sort().join(' ')).toBe('B* CASE COND F G H LET QUASIQUOTE QUOTE a b c d e i j');
});

test('the first form of some output ignores what follows it', () => {
  expect(api.flatText(api.firstFormIn(`'(a ")" #\\) |(|) and ) more`)!)).toBe(`'(a ")" #\\) |(|)`);
  expect(api.firstFormIn('(cut (short')).toBeUndefined();
});

test('a probe answers and runs trials in a package that imports nothing', async () => {
  const plugin = `import * as api from 'acl2-cert/plugin';
  const { lisp } = api;
  export default { name: 'p', version: '1', async explain({ book, failure, acl2 }) {
    const forms = [...api.replayUpTo(book.forms, failure.form), api.printAnswer('limit', lisp\`*limit*\`)];
    const trials = [
      { event: lisp\`(acl2::defconst *more* *limit*)\` },
      { event: lisp\`(acl2::thm (acl2::consp *more*))\`, seconds: 60 },
      { event: lisp\`(acl2::defthm wrong (acl2::natp *more*) :rule-classes acl2::nil)\` },
      { event: lisp\`(acl2::thm acl2::t)\`, skipIf: lisp\`*more*\` },
      { event: lisp\`(acl2::make-event '(acl2::value-triple 1))\`, isFinal: true },
      { event: lisp\`(acl2::thm acl2::t)\` },
    ];
    const { output, outcomes } = await api.runTrials(acl2, { forms }, trials);
    const failed = api.eventOf(api.errorsIn(outcomes.get(trials[2]).output)[0].context);
    const values = api.itemsOf(api.readAnswer(output, 'limit')).map((item) => item.value ?? item.name);
    const message = JSON.stringify([values, trials.map((trial) => outcomes.get(trial)?.passed), failed.name]);
    return { problems: [{ code: 'seen', severity: 'note', message }] };
  } };`;
  const long = 'a-long-name-'.repeat(10);
  const run = await new Project({
    'cert.config.yaml': 'plugins: [./p.mjs]',
    'p.mjs': plugin,
    'a.acl2': '(defpkg "BARE" nil)',
    'a.lisp': book(
      `(acl2::progn (acl2::defconst *limit* '("~x0 (" ${long})) (acl2::defthm no acl2::nil))`,
    ).replace('"ACL2"', '"BARE"'),
  }).json();
  expect(JSON.parse(run.diagnostics.find(({ code }) => code === 'p/seen')!.message!)).toEqual([
    ['~x0 (', long.toUpperCase()],
    [true, true, false, null, true, null],
    'WRONG',
  ]);
});
