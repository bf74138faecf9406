import { Source } from '../../diagnostics/source.js';
import type { Form } from '../../lisp/form.js';
import { Lexer, Token } from '../../lisp/lexer.js';
import { readForms } from '../../lisp/reader.js';
import type { Checkpoint } from '../api/explain.js';

export interface LoggedError {
  /** What ACL2 says it was doing: `( DEFTHM FOO ...)`. */
  readonly context: string;
  /** On one line. */
  readonly message: string;
  readonly offset: number;
}

/** An event that ACL2 echoed before running it. Those inside an `encapsulate` are echoed too. */
export interface EchoedEvent {
  readonly offset: number;
  /** The start of the form as printed. */
  readonly text: string;
}

export function echoedEvents(log: string): EchoedEvent[] {
  return [...log.matchAll(/^[^\s>]+ [!a-z]*>>+(?=\()/gm)].map((match) => {
    const start = match.index + match[0].length;
    return { offset: match.index, text: log.slice(start, start + 400) };
  });
}

/** Undoes ACL2's line filling, which also breaks after hyphens. */
export function unwrap(text: string): string {
  return text
    .replace(/(?<=\w-)\n(?=\w)/g, '')
    .replace(/\s+/g, ' ')
    .trim();
}

const ERROR_HEADER = /^(?:HARD )?ACL2 (?:ERROR|Error)(?: \[[^\]\n]*\])?(?:\s+in\s+([^]*?))?:(?: {2}|\s*\n)/gm;
const RAW_ERROR = /^\*+ ABORTING from raw Lisp \*+\n(?:\*.*\n)*/gm;

/** The errors in a stretch of log, in order. */
export function errorsIn(log: string): LoggedError[] {
  const paragraphAt = (start: number): string => {
    const rest = log.slice(start, start + 4000).trimStart();
    // A blank line may stand around a quoted form, so it ends a message only if it ends a sentence too.
    const end = /(?<=[.!?\]]) *\n\s*\n|\n\s*\n(?=Summary|(?:HARD )?ACL2 |; cert: )|\n\*{8}|\n\S+ [!a-z]*>/;
    return unwrap(rest.slice(0, end.exec(rest)?.index));
  };
  const found = [...log.matchAll(ERROR_HEADER), ...log.matchAll(RAW_ERROR)].map((match) => ({
    context: unwrap(match[1] ?? ''),
    message: paragraphAt(match.index + match[0].length),
    offset: match.index,
  }));
  return found.sort((a, b) => a.offset - b.offset);
}

/** The event that an error's context names. */
export function eventOf(context: string): { type: string; name: string | undefined } | undefined {
  const match = /^\(\s*([^\s()]+)(?:\s+("(?:[^"\\]|\\.)*"|(?:\|[^|]*\||[^\s()|])+))?/.exec(context);
  if (!match) return undefined;
  const plain = (symbol: string): string => symbol.replace(/^[^|":]*::?/, '').replaceAll('|', '');
  const name = match[2] === undefined || ['...', 'NIL'].includes(match[2]) ? undefined : match[2];
  return { type: plain(match[1]!), name: name?.startsWith('"') ? name.slice(1, -1) : name && plain(name) };
}

/** The key checkpoints in a stretch of log. */
export function checkpointsIn(output: string): Checkpoint[] {
  const sections = output.split(/^\*\*\* (Key checkpoints? [^]*?):? \*\*\*$/m);
  const checkpoints: Checkpoint[] = [];
  for (let index = 1; index < sections.length; index += 2) {
    const heading = unwrap(sections[index]!).replace(/ \(see :DOC [^)]*\)/, '');
    const body = sections[index + 1]!.split(/^ACL2 Error/m)[0]!;
    for (const [, goal, formula] of body.matchAll(
      /^((?:\[\d+\])?(?:Goal|Subgoal \S+?)(?:'[\d']*)?)\n([^]*?)(?=\n\s*\n|\s*$(?![^]))/gm,
    )) {
      // ACL2 prints <GOAL> for a conjecture that went straight to induction, which tells nothing.
      if (formula !== '<GOAL>') checkpoints.push({ heading, goal: goal!, formula: formula! });
    }
  }
  return checkpoints;
}

/** The first form of some text that ACL2 printed, whatever follows it. `undefined` if it was cut short. */
export function firstFormIn(text: string): Form | undefined {
  try {
    const lexer = new Lexer(new Source('log', text));
    for (let depth = 0, token = lexer.next(); token !== Token.End; token = lexer.next()) {
      depth += Number(token === Token.Open) - Number(token === Token.Close);
      if (depth <= 0 && ![Token.Prefix, Token.PairPrefix, Token.Comment].includes(token)) break;
    }
    return readForms(new Source('log', lexer.source.bytes.subarray(0, lexer.end)))[0];
  } catch {
    return undefined;
  }
}
