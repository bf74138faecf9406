import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { systemBooks } from '../../support/acl2.js';
import { Project } from '../../support/project.js';

const CONFIG = { 'cert.config.yaml': 'plugins: [jvm]\n' };

const SOUND = `(in-package "M5")
(defconst *rec*
  '("rec" (int) nil (iload_0) (ifgt 7) (iconst_1) (goto 11) (iload_0) (iload_0)
    (iconst_1) (isub) (invokestatic "Fact" "rec" 1) (imul) (ireturn)))
(defconst *loop*
  '("loop" (int) nil (iconst_1) (istore_1) (iload_0) (ifle 13) (iload_1) (iload_0)
    (imul) (istore_1) (iinc 0 -1) (goto -11) (iload_1) (ireturn)))
(defconst *bump*
  '("bump" () nil (aload_0) (monitorenter) (aload_0) (aload_0) (getfield "Fact" "count") (bipush 100)
    (iadd) (putfield "Fact" "count" nil) (aload_0) (monitorexit) (return)))
(defconst *make*
  '("make" () nil (ldc 0) (ifeq label::none) (new "Sub") (areturn)
    (label::none iconst_2) (newarray t_int) (areturn)))
(defconst *wide* '("wide" (long) nil (lload_0) (lconst_1) (ladd) (lreturn)))
(defconst *use*
  '("use" () nil (lconst_0) (invokestatic "Fact" "wide" 2) (pop2) (invokestatic "Fact" "make" 0)
    (pop) (getstatic "Fact" "shared") (ireturn)))
(defconst *old* '("old" () nil (jsr 5) (iload_2) (ireturn) (astore_1) (iconst_3) (istore_2) (ret 1)))
(defconst *classes*
  (make-class-def
   (list (make-class-decl "Fact" '("java.lang.Object") '("count") '("shared") '((int 70000))
                          (list *rec* *loop* *bump* *make* *wide* *use* *old* '("void" () nil (return))) '(ref -1))
         (make-class-decl "Sub" '("Fact" "java.lang.Object") nil nil '((int 1)) nil '(ref -1)))))
(defconst *state*
  (make-state (make-tt (push (make-frame 0 nil '(5) '((dup) (invokestatic "Fact" "loop" 1) (halt)) 'unlocked "Fact") nil))
              nil *classes*))
(defconst *bare* '((iconst_4) (ifne -1) (halt)))
(defconst *other-data* '((pop 1) (apple 2) (pear 3)))
(defconst *opcodes* '(iadd isub))
(def-m5-invariant correct *loop* :args (n0) :cuts ((2 t)) :ensures t)
`;

// What to replace, with what, and the one diagnostic that should follow. A bar marks where it should point.
const MUTANTS = [
  [
    '(isub)',
    '|(isubb)',
    'error unknown-opcode',
    'Fact.rec, pc 11: ISUBB is not an opcode Did you mean ISUB?',
  ],
  ['(isub)', '|(athrow)', 'error unsupported-opcode', 'M5 lacks ATHROW'],
  ['(isub)', '|isub', 'error unknown-opcode', 'the item isub'],
  ['(isub)', '|(isub 1)', 'error operand', 'too many operands'],
  ['(iinc 0 -1)', '|(iinc 0)', 'error operand', 'too few operands Write (IINC local increment).'],
  ['(bipush 100)', '|(bipush 128)', 'error operand', 'from -128 to 127, not 128'],
  ['(bipush 100)', '|(sipush -32769)', 'error operand', 'from -32768 to 32767'],
  ['(newarray t_int)', '|(newarray 10)', 'error operand', 'T_INT'],
  ['(ifgt 7)', '|(ifgt 5)', 'error branch-target', 'jumps to pc 6, inside the GOTO at pc 5'],
  [
    '(goto -11)',
    '|(goto -14)',
    'error branch-target',
    'Fact.loop, pc 13: GOTO jumps to pc -1, outside pcs 0 to 17',
  ],
  ['(goto 11)', '|(goto 12)', 'error branch-target', 'jumps to pc 17, outside'],
  ['(ifeq label::none)', '|(ifeq label::nine)', 'error branch-target', 'no instruction has the label NINE'],
  ['(imul) (ireturn)', '(imul) |(nop)', 'error falls-off-end', 'Fact.rec, pc 16'],
  [
    '(iload_0) (ifle 13)',
    '(nop) |(ifle 13)',
    'error stack-underflow',
    'IFLE needs 1 stack slot, but the stack has 0',
  ],
  [
    '(lconst_1) (ladd)',
    '(iconst_1) |(ladd)',
    'error stack-underflow',
    'needs 4 stack slots, but the stack has 3',
  ],
  [
    '(invokestatic "Fact" "make" 0)\n    (pop)',
    '(invokestatic "Fact" "void" 0)\n    |(pop)',
    'error stack-underflow',
    'POP needs 1',
  ],
  [
    '(imul) (ireturn)',
    '(nop) |(ireturn)',
    'error stack-mismatch',
    'has 1 slot here on one path, and 2 on another',
  ],
  ['(iconst_4) (ifne -1)', '|(nop) (ifne -1)', 'error stack-mismatch', 'differ by 1 slot'],
  ['(iload_0) (ifgt 7)', '|(iload_1) (ifgt 7)', 'error unassigned-local', 'can read local 1'],
  [
    '(istore_1) (iload_0) (ifle 13) (iload_1)',
    '(istore_2) (iload_0) (ifle 13) |(iload_1)',
    'error unassigned-local',
    'Fact.loop, pc 6',
  ],
  ['(new "Sub")', '|(new "Sup")', 'error unresolved', 'no class "Sup" Did you mean "Sub"?'],
  [
    '(invokestatic "Fact" "rec" 1)',
    '|(invokestatic "Fact" "rek" 1)',
    'error unresolved',
    'no method "rek" Did you mean "rec"?',
  ],
  ['(invokestatic "Fact" "loop" 1)', '|(invokestatic "Fact" "pool" 1)', 'error unresolved', '*state*, pc 1'],
  ['(getfield "Fact" "count")', '|(getfield "Sub" "count")', 'error unresolved', 'Name "Fact".'],
  [
    '(getstatic "Fact" "shared")',
    '|(getstatic "Fact" "count")',
    'error unresolved',
    'no static field "count"',
  ],
  ['(ldc 0)', '|(ldc 1)', 'error unresolved', 'has 1 constant, and none at index 1'],
  [
    '(make-class-decl "Sub" \'("Fact"',
    '|(make-class-decl "Sub" \'("Fakt"',
    'error unresolved',
    'extends "Fakt"',
  ],
  ['("old"', '|("rec"', 'error duplicate-name', 'more than one method "rec"'],
  [
    '(invokestatic "Fact" "loop" 1)',
    '|(invokestatic "Fact" "loop" 2)',
    'error argument-count',
    'passes 2 slots, but Fact.loop takes 1',
  ],
  ['((2 t))', '(|(4 t))', 'error cut-point', 'the cut point 4 is inside the IFLE at pc 3'],
  ['((2 t))', '((2 t) |(17 t))', 'error cut-point', 'is an exit'],
  ['((2 t))', '((2 t) |(2 t))', 'error cut-point', 'is given twice'],
  ['((2 t))', '|((16 t))', 'error uncut-loop', '2 -> 3 -> 6 -> 7 -> 8 -> 9 -> 10 -> 13 -> 2'],
  [
    '(ifeq label::none) (new "Sub")',
    '(goto label::none) |(new "Sub")',
    'warning unreachable',
    '2 instructions here can never run',
  ],
  ['(monitorexit) (return)', '(pop) |(return)', 'warning monitors', 'returns while holding 1 monitor'],
  ['(isub)', '|(idiv)', undefined, ''],
  ['(imul) (ireturn)', '|(idiv) (ireturn)', 'warning division', 'IDIV gives 0'],
  ['(ladd)', '|(lmul)', 'warning flawed-opcode', 'LMUL'],
  ['(ldc 0)', '|(ldc2_w 0)', 'warning flawed-opcode', 'LDC2_W pushes one slot'],
  ['(newarray t_int)', '|(anewarray)', 'warning default-value', 'NIL'],
  [
    '(getstatic "Fact" "shared") (ireturn)',
    '|(getstatic "Fact" "shared") (areturn)',
    'warning default-value',
    'not null',
  ],
  [
    '(invokestatic "Fact" "make" 0)',
    '|(invokestatic "Sub" "make" 0)',
    'warning foreign-pool',
    'pool of "Sub"',
  ],
  ['("old"', '|("<clinit>"', 'warning static-initializer', 'never runs'],
  [
    "*bare* '((iconst_4) (ifne -1) (halt))",
    "|*bare* (append '((iconst_4) (ifne 40)) (rest-of-it))",
    'note skipped',
    'a program in *bare* is computed',
  ],
  ['correct *loop*', 'correct |(car (methods))', 'note skipped', 'is computed'],
] as const;

test('each mutant draws its one diagnostic, at the right place', async () => {
  const project = new Project({
    ...CONFIG,
    'sound.lisp': SOUND,
    'm1.lisp': '(in-package "ACL2")\n(defconst *m5* \'((iload 0) (iconst 1) (iadd)))',
  });
  const expected = MUTANTS.flatMap(([from, to, kind, text], index) => {
    expect(SOUND).toContain(from);
    const marked = SOUND.replace(from, to);
    const before = marked.slice(0, marked.indexOf('|')).split('\n');
    const file = `mutant-${String(index).padStart(2, '0')}.lisp`;
    project.write({ [file]: marked.replace('|', '') });
    return kind
      ? [
          {
            file,
            kind,
            line: before.length,
            column: before.at(-1)!.length + 1,
            text: expect.stringContaining(text),
          },
        ]
      : [];
  });
  const run = await project.json(['check']);
  const actual = run.diagnostics.map(({ file, severity, code, line, column, message, help, detail }) => ({
    file: file!,
    kind: `${severity} ${code!.replace('jvm/', '')}`,
    line,
    column,
    text: [message, help, detail].join(' '),
  }));
  for (const each of expected) expect.soft(actual.filter(({ file }) => file === each.file)).toEqual([each]);
  expect(actual.filter(({ file }) => !expected.some((each) => each.file === file))).toEqual([]);
  expect(run.code).toBe(1);
});

test("the community's M5 examples draw no error, though each is checked", async () => {
  const examples = join(await systemBooks(), 'models/jvm/m5');
  const project = new Project(CONFIG);
  for (const name of fs.readdirSync(examples).filter((each) => /\.(lisp|acl2)$/.test(each))) {
    const text = fs.readFileSync(join(examples, name), 'latin1');
    project.write({
      [`intact/${name}`]: text,
      [`broken/${name}`]: text.replace(/\((iadd|isub|aload\\?_1)\)/gi, '(ixyz)'),
    });
  }
  const intact = await project.json(['check', 'intact']);
  expect([intact.code, intact.errors]).toEqual([0, []]);
  const broken = await project.json(['check', 'broken']);
  expect([...new Set(broken.errors.map(({ file }) => file))].sort()).toEqual(
    [
      'apprentice-state',
      'apprentice',
      'demo',
      'idemo',
      'isort',
      'jvm-fact-setup',
      'partial',
      'universal',
    ].map((name) => `broken/${name}.lisp`),
  );
});
