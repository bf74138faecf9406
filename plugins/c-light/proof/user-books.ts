// Asks ACL2 what the user's books define: the logic functions, and any lemmas and hints for this file.
import {
  headOf,
  integerValue,
  isNil,
  itemsOf,
  keywordName,
  lisp,
  printAnswer,
  ProblemError,
  readAnswer,
  symbol,
  textOf,
} from 'acl2-cert/plugin';
import type { Acl2Probe, BookReference, Datum, Form, Problem } from 'acl2-cert/plugin';
import type { LogicCall, Program } from '../kernel/program.js';
import { BUILT_IN, type LogicFunction } from '../logic/evaluate.js';
import { call, variable, type Term, type Value } from '../logic/term.js';

export interface UserBooks {
  readonly functions: ReadonlyMap<string, LogicFunction>;
  /** The user's own functions among them. */
  readonly unfoldable: readonly Form[];
  /** The names given by `c-lemma` and `c-hints` for this file. */
  readonly lemmas: readonly Form[];
  readonly hinted: readonly Form[];
}

export const NO_USER_BOOKS: UserBooks = { functions: new Map(), unfoldable: [], lemmas: [], hinted: [] };

/** The books of a probe: ours, then the user's. */
export function probeBooks({ books }: Program): BookReference[] {
  return [{ book: 'probe', dir: 'c-light' }, ...books.map(({ book, dir }) => ({ book, dir }))];
}

export async function readUserBooks(program: Program, file: string, acl2: Acl2Probe): Promise<UserBooks> {
  const { logicCalls, books } = program;
  if (logicCalls.length + books.length === 0) return NO_USER_BOOKS;
  const names = (list: readonly string[]): Datum => list.map((name) => symbol(name));
  const request = lisp`(c-describe-books '${names(logicCalls.map(({ name }) => name))} '${names(BUILT_IN)} (w state))`;
  const { output } = await acl2.run({ books: probeBooks(program), forms: [printAnswer('books', request)] });
  const answer = readAnswer(output, 'books');
  if (!answer) {
    const at = books[0]?.at ?? logicCalls[0]!.at;
    throw new ProblemError({
      code: 'probe',
      message: 'ACL2 did not say what the books named here define',
      detail: output,
      at,
    });
  }
  const [arities, definitions, lemmas, hinted] = itemsOf(answer).map(itemsOf);
  const [first, ...rest] = logicCalls.flatMap((use, index) => checkCall(use, arities![index]!, program));
  if (first) throw new ProblemError(first, ...rest);

  const functions = new Map<string, LogicFunction>();
  const unfoldable: Form[] = [];
  for (const [name, predefined, formals, body] of definitions!.map(itemsOf)) {
    functions.set(nameOf(name!), readFunction(formals!, body!, functions));
    if (isNil(predefined)) unfoldable.push(name!);
  }
  const forFile = (keys: readonly Form[]): Form[] =>
    keys
      .map(itemsOf)
      .flatMap(([owner, name]) => (owner?.kind === 'string' && owner.value === file ? [name!] : []));
  return { functions, unfoldable, lemmas: forFile(lemmas!), hinted: forFile(hinted!) };
}

const UNUSABLE: Readonly<Record<string, string>> = {
  UNDEFINED: 'is not an ACL2 function',
  PROGRAM: 'is in program mode, so nothing can be proved about it',
  SIGNATURE: 'takes a stobj or returns several values',
};

function checkCall({ name, arity, at }: LogicCall, answer: Form, { routines }: Program): Problem[] {
  const wanted = integerValue(answer);
  if (wanted === BigInt(arity)) return [];
  const fault =
    wanted === undefined
      ? UNUSABLE[keywordName(answer)!]
      : `takes ${wanted} argument${wanted === 1n ? '' : 's'}, not ${arity}`;
  const isC = routines.some((routine) => routine.name === textOf(at));
  const help = `${isC ? 'An annotation cannot call a C function. ' : ''}Define it with \`defun\` in a book, and name that book with \`book "NAME";\`.`;
  return [
    {
      code: 'logic-function',
      message: `\`${name.toLowerCase()}\` ${fault}`,
      at,
      help: keywordName(answer) === 'UNDEFINED' ? help : undefined,
    },
  ];
}

export function nameOf(form: Form): string {
  return form.kind !== 'symbol' ? '' : form.package ? `${form.package}::${form.name}` : form.name;
}

function readFunction(formals: Form, body: Form, functions: Map<string, LogicFunction>): LogicFunction {
  return { formals: itemsOf(formals).map(nameOf), body: readTerm(body, functions) };
}

/** Reads a term in ACL2's inner form. Each lambda becomes a function of its own. */
function readTerm(form: Form, functions: Map<string, LogicFunction>): Term {
  const [head, ...args] = itemsOf(form);
  if (!head) return variable(nameOf(form));
  if (headOf(form) === 'QUOTE') {
    const value = readValue(args[0]!);
    return value === undefined ? call('an object that is not a value') : { kind: 'constant', value };
  }
  const [, formals, body] = itemsOf(head);
  const name = body ? `lambda ${head.start}` : nameOf(head);
  if (body) functions.set(name, readFunction(formals!, body, functions));
  return call(name, ...args.map((argument) => readTerm(argument, functions)));
}

function readValue(form: Form): Value | undefined {
  if (isNil(form)) return [];
  if (form.kind !== 'list') return nameOf(form) === 'T' ? true : integerValue(form);
  const items = form.items.map(readValue);
  return !form.tail && items.every((item) => item !== undefined) ? items : undefined;
}
