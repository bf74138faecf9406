import { expect } from 'vitest';
import type { Program } from '../../../plugins/c-light/kernel/program.js';
import { ProblemError, type Span } from '../../../src/plugin/index.js';
import { conditionsIn } from './programs.js';
import type { Random } from './random.js';

export const WORDS =
  String.raw`requires ensures assigns assert loop invariant variant book waive overflow in integer int unsigned
    \forall \exists \old \at \result \nothing \valid \true \max \abs len Pre x n a g s f j 0 1 0x 1.5 1u 'c' "b" " ' \ é @ //
    ( ) [ ] { } , ; . .. -> : ? ! ~ * & + - / % << >> < <= == != > >= = ==> <==> && || ^^ ++ \n`.split(/\s+/);

/** The text with up to three tokens dropped, added or replaced. */
export function damaged(random: Random, text: string) {
  const tokens = text.match(/\\?\w+|<==>|==>|[<>=!]=|&&|\|\||\.\.|\s+|[^]/g)!;
  for (let edits = 1 + random.below(3); edits > 0; edits--) {
    const inserted = random.pick([[], [` ${random.pick(WORDS)} `], [random.pick(tokens)]]);
    tokens.splice(random.below(tokens.length), random.below(2), ...inserted);
  }
  return tokens.join('');
}

/** Gives 1 if the text is accepted, and 0 if it is refused with a located error. */
export function expectNoCrash(text: string, lower: (text: string) => Program) {
  try {
    conditionsIn(lower(text));
    return 1;
  } catch (error) {
    expect(error, `${text}\n${(error as Error).stack}`).toBeInstanceOf(ProblemError);
    const { at, code } = (error as ProblemError).problems[0]!;
    if (code !== 'empty')
      expect((at as Span).end, text).toBeLessThanOrEqual((at as Span).source.bytes.length);
    return 0;
  }
}
