import { basename, dirname } from 'node:path';
import { isProblemError, type Source } from 'acl2-cert/plugin';
import { stemOf } from '../kernel/names.js';
import { Faults } from '../kernel/problems.js';
import type { Program, Variable } from '../kernel/program.js';
import type { TopLevel } from '../syntax/ast.js';
import { parse } from '../syntax/parser.js';
import { preprocess, type Headers } from '../syntax/preprocessor.js';
import { Census } from '../model/census.js';
import { FileLowering } from './file.js';
import { Unit } from '../model/unit.js';
import { withObedience } from './obedience.js';

/** The released reading gave every file the names of these headers. */
const ONCE_IMPLICIT = ['limits.h', 'stdbool.h', 'stddef.h', 'stdint.h'];

/** Parses, checks and lowers a file in standard ACSL. Throws a `ProblemError` with all its faults. */
export function lowerStandard(source: Source, headers: Headers): Program {
  try {
    return lower(source, headers, []);
  } catch (error) {
    const isUndeclared =
      isProblemError(error) &&
      error.problems.some(({ code }) => code === 'scope' || code === 'syntax' || code === 'annotation');
    if (!isUndeclared || /^\s*#\s*(?!\s|include\s*<)/m.test(source.text())) throw error;
    try {
      return lower(source, headers, ONCE_IMPLICIT);
    } catch (second) {
      throw isProblemError(second) && second.problems.length < error.problems.length ? second : error;
    }
  }
}

function lower(source: Source, headers: Headers, first: readonly string[]): Program {
  const faults = new Faults();
  const tokens = preprocess(source, headers, faults, first);
  // Without a header or a macro, most of what follows would be reported as undeclared.
  faults.raise();
  const parsed = withObedience(parse(tokens, { source, start: 0, end: 0 }, faults), faults);

  // A function of a standard header counts only if the file mentions it.
  const isStandard = ({ source: { path } }: { source: Source }): boolean =>
    dirname(path).startsWith(headers.standard.replace(/\/$/, ''));
  const mentioned = new Set(tokens.filter((token) => !isStandard(token)).map(({ text }) => text));
  const items = parsed.flatMap((item): TopLevel[] => {
    if (
      item.kind !== 'external' ||
      item.declaration.storage === 'typedef' ||
      !isStandard(item.declaration.at)
    )
      return [item];
    const declarators = item.declaration.declarators.filter(({ name }) => mentioned.has(name!.text));
    return declarators.length > 0 ? [{ ...item, declaration: { ...item.declaration, declarators } }] : [];
  });

  const lasting = new Map<string, Variable>();
  // Each round carries what a function writes one call further.
  for (let [known, rounds] = [new Census(), items.length + 10]; rounds > 0; rounds--) {
    const unit = new Unit(stemOf(basename(source.path)), known, new Faults(), lasting);
    const program = new FileLowering(unit, isStandard).lower(items);
    if (unit.census.summary() === known.summary()) {
      faults.addAfterSyntax(unit.faults);
      faults.raise();
      return program;
    }
    known = unit.census;
  }
  throw new Error('the census of this file does not settle');
}
