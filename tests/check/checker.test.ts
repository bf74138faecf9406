import * as fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import {
  headOf,
  ProblemError,
  type CheckContext,
  type EventType,
  type Plugin,
} from '../../src/plugin/index.js';
import { book, Project } from '../support/project.js';
import { expectVerdicts, type Case } from './cases.js';
import { checkerIn, type HostOptions } from './host.js';

const pluginWith = (run: (context: CheckContext) => void, rest: Partial<Plugin> = {}): Plugin => ({
  ...{ name: 'p', version: '1', checks: [{ name: 'c', run }] },
  ...rest,
});

/** Reports every `(bad ...)` event. */
const flagging = pluginWith((context) => {
  for (const at of context.book.eventsNamed('BAD')) context.report({ code: 'bad', message: 'bad', at });
});

const check = (text: string, plugin: Plugin, options: HostOptions = {}) =>
  checkerIn(new Project({ 'a.lisp': text }).root, [plugin], options).check('a');

const linesOf = (found: { line?: number }[]) => found.map(({ line }) => line);

describe('events', () => {
  test('are taken out of their containers, and not out of other forms', async () => {
    const box: EventType = { name: 'BOX', contains: (form) => form.items.slice(1) };
    const text = book(
      '(local (progn (a) (encapsulate (((f *) => *)) (b) (with-output :off :all (c)))))',
      '(box (d)) (must-fail (e)) (defsection s :parents (g) :short "" (h)) #+feature (i)',
    );
    let seen: unknown[] = [];
    const look = ({ book: { events, ...rest } }: CheckContext) => {
      seen = [
        events.map(headOf),
        rest.containersOf(events[3]!).map(headOf),
        rest.eventsNamed('BOX', 'A').map(headOf),
      ];
    };
    await check(text, pluginWith(look, { eventTypes: [box] }));
    expect(seen).toEqual([
      ['IN-PACKAGE', 'A', 'B', 'C', 'D', 'MUST-FAIL', 'H', undefined],
      ['LOCAL', 'PROGN', 'ENCAPSULATE', 'WITH-OUTPUT'],
      ['A', 'BOX'],
    ]);
  });

  test('may nest as deep as the reader allows', async () => {
    const found = await check(book(`${'(progn '.repeat(9000)}(bad)${')'.repeat(9000)}`), flagging);
    expect(found).toMatchObject([{ code: 'p/bad' }]);
  });

  const shape = {
    usage: '(thing name [term] [:hints hints])',
    minArguments: 1,
    maxArguments: 2,
    keywords: ['HINTS'],
  };
  test.each([
    ['(thing a)', undefined],
    ['(thing a :hints x)', undefined],
    ['(thing a :value)', undefined],
    ['(thing a b #+feature c)', undefined],
    ['(thing)', 'thing takes at least 1 argument, but has 0'],
    ['(thing a b c)', 'thing takes at most 2 arguments, but has 3'],
    ['(thing a b :hint x)', 'thing has no option :hint'],
    ['(thing a :hint x)', 'thing has no option :hint'],
    ['(thing a b :hints)', ':hints needs a value'],
    ['(thing a b :hints x y z)', 'thing expects a keyword here'],
  ])('are held to their shape: %s', async (form, message) => {
    const found = await check(book(form), {
      name: 'p',
      version: '1',
      eventTypes: [{ name: 'THING', shape }],
    });
    const help = expect.stringContaining(shape.usage);
    expect(found).toMatchObject(
      message ? [{ code: 'p/event-shape', severity: 'error', line: 2, message, help }] : [],
    );
  });

  test("of ACL2's own get the shape errors that ACL2 gives", async () => {
    const cases: Case[] = [
      '(defthm a (equal x x) :rule-classes nil :hint nil)',
      '(defthm a :hints nil)',
      '(defaxiom a t :hints nil)',
      '(defun f (x))',
      '(defconst *a*)',
      '(local (defun f (x) x) (defun g (x) x))',
      '(encapsulate)',
    ].map((form) => ['', form, 'ACL2 Error']);
    await expectVerdicts({ plugin: flagging, prelude: '' }, cases, false);
    const text = book(...cases.map(([, form]) => form));
    const each = (severity: string) =>
      cases.map((_, index) => ({ code: 'event-shape', severity, line: index + 2 }));
    expect(await check(text, flagging)).toMatchObject(each('error'));
    expect(await check(text, flagging, { acl2Version: '9.0' })).toMatchObject(each('warning'));
    expect(await check(text.replace('"ACL2"', '"OTHER"'), flagging)).toEqual([]);
  });
});

describe('severities', () => {
  test.each([
    [{}, ['error']],
    [{ 'p/bad': 'warning' }, ['warning']],
    [{ 'p/*': 'off' }, []],
    [{ 'p/*': 'off', 'p/bad': 'note' }, ['note']],
    [{ 'q/*': 'off', bad: 'off' }, ['error']],
  ] as const)('follow the config %j', async (severities, expected) => {
    expect((await check(book('(bad)'), flagging, { severities })).map(({ severity }) => severity)).toEqual(
      expected,
    );
  });

  test('drop to warnings on a version of ACL2 that the check was not tested with', async () => {
    const plugin = { ...flagging, checks: [{ ...flagging.checks![0]!, testedOn: ['8.5'] }] };
    const severityOn = async (options: HostOptions) =>
      (await check(book('(bad)'), plugin, options))[0]!.severity;
    expect(await severityOn({ acl2Version: '8.5' })).toBe('error');
    expect(await severityOn({ acl2Version: '8.6' })).toBe('warning');
    expect(await severityOn({ acl2Version: '8.6', severities: { 'p/bad': 'error' } })).toBe('error');
  });
});

describe('a cert-ignore comment', () => {
  test.each([
    ['the next form only', ['; cert-ignore: p/bad', '(bad)', '(bad)'], [4]],
    ['all of that form', [';; cert-ignore: x, p/* -- why', '; more', '(progn (bad)', '(bad))', '(bad)'], [6]],
    ['an inner form', ['(progn (bad)', '; cert-ignore: p/bad', '(bad)', '(bad))'], [2, 5]],
    ['the form that opens on its line', ['(bad) ; cert-ignore: p/bad', '(bad)'], [3]],
    ['the form that closes on its line', ['(bad', ') ; cert-ignore: p/bad', '(bad)'], [4]],
    ['no other code', ['; cert-ignore: p/ba', '(bad)'], [3]],
    ['nothing from a string', ['(a "', '; cert-ignore: p/bad")', '(bad)'], [4]],
  ])('silences %s', async (_, lines, left) => {
    expect(linesOf(await check(book(...lines), flagging))).toEqual(left);
    expect(linesOf(await check(book(...lines).replaceAll('\n', '\r\n'), flagging))).toEqual(left);
  });

  test('gets a warning if it names no code or no form', async () => {
    const text = book('; cert-ignore', '(progn (a)', '; cert-ignore: p/bad', ')', '(bad)');
    expect((await check(text, flagging)).map(({ code, line }) => [code, line])).toEqual([
      ['bad-ignore', 2],
      ['bad-ignore', 4],
      ['p/bad', 6],
    ]);
  });
});

describe('a plugin that throws', () => {
  const fail = () => {
    throw new Error('boom');
  };
  const failWithProblem = ({ book: { forms } }: CheckContext) => {
    throw new ProblemError({ code: 'bad', message: 'boom', at: forms[1] });
  };
  test.each([
    ['check', pluginWith(fail), 'plugin-error'],
    ['check, a problem of its own', pluginWith(failWithProblem), 'p/bad'],
    ['defines', pluginWith(() => {}, { eventTypes: [{ name: 'BAD', defines: fail }] }), 'plugin-error'],
    [
      'contains, by looping',
      pluginWith(() => {}, { eventTypes: [{ name: 'BAD', contains: (form) => [form] }] }),
      'plugin-error',
    ],
  ])('in %s is never silenced or cached', async (_, plugin, code) => {
    const project = new Project({ 'a.lisp': book('; cert-ignore: plugin-error p/*', '(bad)') });
    const checker = checkerIn(project.root, [plugin], {
      severities: { 'plugin-error': 'off', 'p/*': 'off' },
    });
    expect(await checker.check('a')).toMatchObject([{ code, severity: 'error' }]);
    checker.save();
    expect(project.exists('.cert/checks')).toBe(false);
  });

  test('while an include is indexed fails the book that asked', async () => {
    const project = new Project({ 'a.lisp': book('(include-book "b")'), 'b.lisp': book('(bad)') });
    const plugin = pluginWith((context) => void context.book.scopeAt().all('x'), {
      eventTypes: [{ name: 'BAD', defines: fail }],
    });
    expect(await checkerIn(project.root, [plugin]).check('a')).toMatchObject([{ code: 'plugin-error' }]);
  });
});

describe('results', () => {
  /** Reports when `f` is undefined, if the book mentions it. */
  function setUp(uses: string) {
    const project = new Project({
      'a.lisp': book('(include-book "b")', uses),
      'b.lisp': book('(include-book "c")'),
      'c.lisp': book(),
    });
    let runs = 0;
    const plugin = pluginWith((context) => {
      runs++;
      const [at] = context.book.eventsNamed('F');
      if (at && !context.book.scopeAt(at).lookup({ name: 'F' })[0])
        context.report({ code: 'no-f', message: '', at });
    });
    const run = async (changes: Partial<Plugin> = {}, options: HostOptions = {}) => {
      const before = runs;
      const checker = checkerIn(project.root, [{ ...plugin, ...changes }], options);
      const found = await checker.check('a');
      checker.save();
      return { found: found.map(({ severity }) => severity), ran: runs > before, read: checker.read };
    };
    return { project, run, plugin };
  }

  test('are reused without reading any book, under the severities of the day', async () => {
    const { run } = setUp('(f)');
    expect(await run()).toMatchObject({ found: ['error'], ran: true });
    expect(await run()).toEqual({ found: ['error'], ran: false, read: [] });
    expect(await run({}, { severities: { 'p/*': 'note' } })).toMatchObject({ found: ['note'], ran: false });
  });

  test('are recomputed when anything that they depend on changes', async () => {
    const { project, run } = setUp('(f)');
    await run();
    project.write({ 'c.lisp': book('(defun f () 1)') });
    expect(await run()).toMatchObject({ found: [], ran: true });
    project.remove('c.lisp');
    expect(await run()).toMatchObject({ found: ['error'], ran: true });
    project.write({ 'b.acl2': '(defun f () 1)' });
    expect(await run()).toMatchObject({ found: [], ran: true });
    project.write({ 'b.acl2': '' });
    expect(await run()).toMatchObject({ found: ['error'], ran: true });
    project.edit('a.lisp', '(f)', '(f) ; cert-ignore: p/no-f');
    expect(await run()).toMatchObject({ found: [], ran: true });
    expect((await run({ version: '2' })).ran).toBe(true);
    expect((await run({ version: '2' }, { acl2Version: '8.6' })).ran).toBe(true);
  });

  test('follow an edit within the life of one checker', async () => {
    const { project, plugin } = setUp('(f)');
    const checker = checkerIn(project.root, [plugin]);
    expect(await checker.check('a')).toHaveLength(1);
    project.write({ 'c.lisp': book('(defun f () 1)') });
    checker.rescan();
    expect(await checker.check('a')).toEqual([]);
  });

  test('do not depend on includes that no check looked at', async () => {
    const { project, run } = setUp('(g)');
    expect(new Set((await run()).read)).toEqual(new Set(['a']));
    project.write({ 'c.lisp': book('(defun f () 1)') });
    expect((await run()).ran).toBe(false);
  });

  test.each([
    ['cut short', (text: string) => text.slice(0, -9)],
    ['changed into other valid JSON', (text: string) => text.replace('"error"', '"note"')],
    ['of another format', (text: string) => text.replace(/ \d+ /, ' 0 ')],
    ['empty', () => ''],
  ])('are recomputed if their file is %s', async (_, damage) => {
    const { project, run } = setUp('(f)');
    await run();
    project.write({ '.cert/checks': damage(project.read('.cert/checks')) });
    expect(await run()).toMatchObject({ found: ['error'], ran: true });
    expect((await run()).ran).toBe(false);
  });

  test('do without a state directory that cannot be written', async () => {
    const { project, run } = setUp('(f)');
    fs.writeFileSync(project.path('.cert'), '');
    expect((await run()).found).toEqual(['error']);
  });
});
