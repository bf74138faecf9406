// Random C functions that allocate, link, follow and free, with pointers that may be null or dangle.
import { expect } from 'vitest';
import { forRunning, generateConditions, sameIn } from '../../../plugins/c-light/conditions/engine.js';
import { TermPrinter } from '../../../plugins/c-light/conditions/printer.js';
import { inputsOf } from '../../../plugins/c-light/conditions/rules.js';
import { refutationEvent } from '../../../plugins/c-light/proof/events.js';
import { runnableDefinitions } from '../../../plugins/c-light/proof/runnable.js';
import { Sessions, type Trial } from '../../../plugins/c-light/proof/session.js';
import { Explorer } from '../../../plugins/c-light/search/explore.js';
import { Sampler } from '../../../plugins/c-light/search/inputs.js';
import { Interpreter } from '../../../plugins/c-light/search/interpreter.js';
import { ALLOCATOR, scriptOf } from './blocks.js';
import { acl2 } from './differential.js';
import { runSanitized } from './gcc.js';
import { evaluatorFor, standardProgram } from './programs.js';
import { Random } from './random.js';

const PRELUDE = `#include <stdlib.h>
struct node_$ { unsigned key; struct node_$ *next; };
/*@ assigns \\nothing; allocates \\result; */
struct node_$ *cons_$(unsigned key, struct node_$ *next) {
  struct node_$ *n = malloc(sizeof *n);
  if (!n) return next;
  n->key = key; n->next = next;
  return n;
}
/*@ requires p == \\null || \\freeable(p); assigns \\nothing; frees p; */
void drop_$(struct node_$ *p) { free(p); }
unsigned triple_$(unsigned x) { return 3 * x; }
unsigned flip_$(unsigned x) { return ~x; }
`;

function statement(random: Random, label: string): string {
  const [p, q] = [random.pick(['a', 'b', 'c']), random.pick(['a', 'b', 'c'])];
  const guarded = (test: string, text: string) => (random.percent(88) ? `if (${test}) { ${text} }` : text);
  const cleared = random.percent(60) ? `${p} = 0;` : '';
  return random.pick([
    `${p} = cons_$(x++, ${q});`,
    `${p} = cons_$(r, ${p});`,
    `${p} = calloc(1, sizeof *${p});`,
    `{ struct node_$ *n = (struct node_$ *)malloc(sizeof(struct node_$)); ${guarded('n', `n->key = x; n->next = ${q}; ${p} = n;`)} }`,
    guarded(p, `r = r * 31 + ${p}->key++;`),
    guarded(p, `${p}->next = ${q};`),
    guarded(p, `${q} = ${p}->next;`),
    guarded(`${p} && ${q}`, `*${p} = *${q};`),
    `${random.pick(['free', 'drop_$'])}(${p}); ${cleared}`,
    `{ int i = 0; for (struct node_$ *n = ${p}; n && i < 4; n = n->next, i++) r = r * 31 + n->key; }`,
    `for (int i = 0; i < 2; i++) ${p} = cons_$(i, ${p});`,
    `free(v); v = calloc(x % 3 + 2, sizeof *v);`,
    guarded('v', `r += v[x % 3]++;`),
    `op = ${random.pick(['triple_$', '&flip_$', 'x & 1 ? flip_$ : triple_$'])};`,
    `r = ${random.pick(['op', '(*op)'])}(r);`,
    `{ int i = 0; ${label}: r += i; if (${p} && ++i < 3) { ${p} = ${p}->next; goto ${label}; } }`,
  ]);
}

function makeSubject(seed: number, inputCount: number) {
  const random = new Random(seed * 104729);
  const body = Array.from({ length: 14 }, (_, index) => statement(random, `again${index}`));
  const text = `${PRELUDE}/*@ ensures \\result != expected; */
unsigned f_$(unsigned x, unsigned expected) {
  struct node_$ *a = 0, *b = cons_$(7, 0), *c = b;
  unsigned r = 1, (*op)(unsigned) = flip_$;
  short *v = 0;
  ${body.join('\n  ')}
  return r;
}`.replaceAll('$', String(seed));
  const program = standardProgram(text);
  const verification = generateConditions(program, `H${seed}`).at(-1)!;
  const { routine } = verification;
  const inputs = (x: bigint, expected: bigint) =>
    inputsOf(routine, program).map(({ name }) => ({ x, expected })[name] ?? []);
  // One sampler decides which allocations fail. Another with the same history will decide the same.
  const interpreter = new Interpreter(program, evaluatorFor(program), new Sampler(routine));
  const calls = Array.from({ length: inputCount }, (_, index) => {
    const x = BigInt(index + seed);
    const { allocations } =
      interpreter.run(routine, inputs(x, 0n), { maxIterations: 1000 }) ?? expect.fail(text);
    return {
      x,
      code: `${scriptOf(allocations.map(({ block }) => block))} printf("%u", f_${seed}(${x}, 0));`,
    };
  });
  return { seed, text, program, verification, inputs, calls };
}

/** As `compareWithGcc`. Gives how many runs ended in each kind of condition. */
export async function compareHeapsWithGcc(
  firstSeed: number,
  programs: number,
  inputCount: number,
  inAcl2: number,
) {
  const subjects = Array.from({ length: programs }, (_, index) => makeSubject(firstSeed + index, inputCount));
  const runs = runSanitized(
    ALLOCATOR + subjects.map(({ text }) => text).join('\n'),
    subjects.flatMap(({ calls }) => calls.map(({ code }) => code)),
  );
  const counts: Record<string, number> = {};
  const trials: (Trial & { about: string })[] = [];
  for (const { seed, text, program, verification, inputs, calls } of subjects) {
    const printer = new TermPrinter(`H${seed}`);
    const explorer = new Explorer(verification, program, evaluatorFor(program));
    const runnable = forRunning(verification, program);
    const goesToAcl2 = seed < firstSeed + inAcl2;
    if (goesToAcl2)
      trials.push(
        ...runnableDefinitions([runnable], printer).events.map((event) => ({ event, about: text })),
      );
    for (const { x } of calls) {
      const { printed, stopped } = runs.shift()!;
      const about = `x=${x}: ${printed.slice(0, 300)}\n${text}`;
      const [condition, witness] =
        explorer.refute(inputs(x, stopped ? 0n : BigInt(printed)), { maxIterations: 1000 }) ?? [];
      const concept = condition?.label.concept ?? 'nothing';
      expect(concept, about).toMatch(stopped ? /^(read|write|free|call-precondition)$/ : /^postcondition$/);
      counts[concept] = (counts[concept] ?? 0) + 1;
      if (goesToAcl2)
        trials.push({
          event: refutationEvent(
            `CASE-${trials.length}`,
            printer.condition(sameIn(runnable, condition!), runnable),
            witness!,
          ),
          about,
        });
    }
  }
  if (inAcl2 === 0) return counts;
  const outcomes = await new Sessions(acl2('lists'), '/random.c', 1_200_000).run([], trials);
  for (const trial of trials)
    expect(outcomes.get(trial), trial.about).toEqual({ passed: true, evidence: '' });
  return counts;
}
