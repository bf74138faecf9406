import { expect, test } from 'vitest';
import { parseLoop } from '../../../plugins/loop/syntax.js';
import { readForms, Source, type ListForm } from '../../../src/plugin/index.js';
import { mutate, seeded } from '../../check/random.js';
import { stockAcl2 } from '../../support/acl2.js';

const SEEDS = [
  'for x in l collect x',
  'for x of-type t on l as i from 1 to n by 2 until :guard (g) (u) when (w) sum :guard (g) (b)',
  'for i from 1 to n until x when :guard g y always z',
  'with x = l do (b)',
  'with x of-type t = l with y do :measure (m) :guard (g) :values (nil) (b) finally :guard (g) (r)',
  'with x of-type t do (b) finally (r)',
].map((seed) => seed.split(' '));

test("the parser agrees with ACL2's on random loops", async () => {
  const random = seeded(1);
  const pool = [...SEEDS.flat(), ':for', 'nil', '()', "'q", '"s"', 'guard', 'thereis', 'append'];
  const loops = Array.from(
    { length: 4000 },
    () => `(loop$ ${mutate(random.pick(SEEDS), pool, random).join(' ')})`,
  );
  // On a few malformed loops ACL2's parser breaks while wording its complaint. Raw Lisp can catch that.
  const questions = loops.map(
    (loop, index) => `(when (ignore-errors (not (parse-loop$ '${loop}))) (format t "~%ok ${index}~%"))`,
  );
  const output = await stockAcl2([':q', ...questions, '(format t "~%finished~%")', '(lp)'].join('\n'), '/');
  expect(output.slice(-1000)).toContain('finished');
  const accepted = new Set(output.match(/(?<=^ok )\d+/gm)!.map(Number));
  const parses = (loop: string) => 'kind' in parseLoop(readForms(new Source('', loop))[0] as ListForm)!;
  expect(loops.filter((loop, index) => parses(loop) !== accepted.has(index))).toEqual([]);
  expect(accepted.size).toBeGreaterThan(1000);
  expect(accepted.size).toBeLessThan(3000);
});
