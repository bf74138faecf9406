import { headOf, integerValue, itemsOf, keywordName, keywordValue, type Form } from '../lisp/form.js';
import { decodeText } from '../system/text.js';
import type { Instruction, ReferenceKind } from './directive.js';

const REFERENCES: Readonly<Record<string, ReferenceKind>> = {
  'INCLUDE-BOOK': 'include-book',
  'DEPENDS-ON': 'depends-on',
  'DEPENDS-REC': 'depends-rec',
  'INCLUDE-RAW': 'include-raw',
  LOADS: 'loads',
  LD: 'ld',
  'INCLUDE-EVENTS': 'include-events',
  'INCLUDE-SRC-EVENTS': 'include-events',
};

/** Matches the start of a form that is a directive. */
export const FORM_DIRECTIVE =
  '\\(\\s*(?:[^\\s():;"]*::?)?(include-(?:book|raw|events|src-events)|depends-(?:on|rec)|loads|ld|' +
  'add-include-book-dir!?|ifn?def|ifdef-(?:un)?define!?|getenv[$!]|set-max-(?:mem|time))(?=[\\s"(])';

/** The heads under which an event is still sure to run. */
const TRANSPARENT = new Set(
  (
    'LOCAL PROGN ENCAPSULATE PARTIAL-ENCAPSULATE WITH-OUTPUT SKIP-PROOFS WITH-PROVER-STEP-LIMIT ' +
    'WITH-PROVER-TIME-LIMIT DEFSECTION DEFSECTION-PROGN IFDEF IFNDEF'
  ).split(' '),
);

/** The forms in a top-level form that are sure to run as events, itself included. */
export function certainEvents(form: Form): Form[] {
  const events = [form];
  for (const event of events) {
    if (!TRANSPARENT.has(headOf(event) ?? '')) continue;
    for (const item of itemsOf(event)) if (item.kind === 'list') events.push(item);
  }
  return events;
}

/** What a directive's first arguments say, from a real form or from a line of a comment or string. */
interface Call {
  readonly head: string;
  readonly keyword: string | undefined;
  readonly text: string | undefined;
  readonly dir: string | undefined;
}

export function readFormDirective(form: Form, certain: boolean, line: string): Instruction | undefined {
  const items = itemsOf(form);
  const head = items[0]?.kind === 'symbol' ? items[0].name : '';
  if (head === 'SET-MAX-MEM' || head === 'SET-MAX-TIME') {
    const amount = evaluateAmount(items[1]);
    if (!Number.isFinite(amount)) return undefined;
    return head === 'SET-MAX-MEM'
      ? { kind: 'max-memory', bytes: amount }
      : { kind: 'max-time', minutes: amount };
  }
  const keyword = keywordName(items[1]);
  const argument = items[keyword === undefined ? 1 : 2];
  if (argument?.kind !== 'string') return undefined;
  // People break the line to hide an include that only some provers run.
  const broken = form.source.bytes.subarray(form.start, argument.start).includes('\n');
  if (broken && !certain && head === 'INCLUDE-BOOK') return undefined;
  const dir = keywordName(keywordValue(items.slice(2), 'DIR'));
  return instructionOf({ head, keyword, text: argument.value, dir }, certain, line);
}

/** Reads a directive inside a comment or string as cert.pl does: within one line, which is given as Latin-1. */
export function readTextDirective(head: string, line: string, column: number): Instruction | undefined {
  // It is no event of ACL2, so it usually stands in a comment.
  const minutes = head === 'SET-MAX-TIME' && /^\S+\s+(\d+)\s*\)/.exec(line.slice(column))?.[1];
  if (minutes) return { kind: 'max-time', minutes: Number(minutes) };
  const allowedInLineComment = /^(DEPENDS-|LOADS)/.test(head);
  if (!allowedInLineComment && (line.slice(0, column).includes(';') || head.startsWith('GETENV')))
    return undefined;
  const match = /^\(\s*[^\s"]+\s*(?::(\S+)\s+)?"([^"]*)"(?:[^;)]*:dir\s*:([^\s()]+))?/i.exec(
    line.slice(column),
  );
  if (!match) return undefined;
  const text = decodeText(Buffer.from(match[2]!, 'latin1'));
  return instructionOf(
    { head, keyword: match[1]?.toUpperCase(), text, dir: match[3]?.toUpperCase() },
    false,
    line,
  );
}

function instructionOf(
  { head, keyword, text, dir }: Call,
  certain: boolean,
  line: string,
): Instruction | undefined {
  if (text === undefined) return undefined;
  const exported = head.endsWith('!');
  if (head.startsWith('ADD-INCLUDE-BOOK-DIR')) {
    return keyword === undefined ? undefined : { kind: 'add-dir', keyword, path: text, exported };
  }
  if (keyword !== undefined) return undefined;
  const kind = REFERENCES[head];
  if (kind)
    return {
      kind,
      name: text,
      dir,
      certain,
      ...(/no[_-]port/i.test(line.replace(/^[^;]*/, '')) && { noPort: true }),
    };
  if (head === 'IFDEF' || head === 'IFNDEF')
    return { kind: 'ifdef', variable: text, negated: head === 'IFNDEF' };
  if (head.startsWith('IFDEF-'))
    return { kind: 'define', variable: text, defined: !head.includes('-UN'), exported };
  return head.startsWith('GETENV') ? { kind: 'getenv', variable: text } : undefined;
}

/** Evaluates products and powers such as `(* 8 (expt 2 30))`; anything else is NaN. */
function evaluateAmount(form: Form | undefined, depth = 0): number {
  if (form?.kind !== 'list' || depth > 8) return Number(integerValue(form));
  const values = form.items.slice(1).map((item) => evaluateAmount(item, depth + 1));
  if (headOf(form) === '*') return values.reduce((product, value) => product * value, 1);
  return headOf(form) === 'EXPT' ? values[0]! ** values[1]! : NaN;
}
