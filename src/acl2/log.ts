import { closeSync, openSync, readSync } from 'node:fs';
import type { Checkpoint } from '../plugin/api/explain.js';
import { statOf } from '../system/files.js';
import { decodeText } from '../system/text.js';

const MAX_LOG_BYTES = 32 * 1024 * 1024;

/** A log's text; of a huge one, the end. */
export function readLog(file: string): string {
  const size = statOf(file)?.size ?? 0;
  if (size === 0) return '';
  const bytes = Buffer.alloc(Math.min(size, MAX_LOG_BYTES));
  const descriptor = openSync(file, 'r');
  try {
    readSync(descriptor, bytes, 0, bytes.length, size - bytes.length);
  } finally {
    closeSync(descriptor);
  }
  return decodeText(bytes);
}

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

export function errorsIn(log: string): LoggedError[] {
  const paragraphAt = (start: number): string => {
    const rest = log.slice(start, start + 4000).trimStart();
    // A message goes on past a blank line that follows a colon or a comma.
    return unwrap(rest.slice(0, /(?<![:,\s])[ ]*\n\s*\n|\n\*{8}/.exec(rest)?.index));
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

/** The events whose summaries give a time. */
export function timedEvents(log: string): { event: string; seconds: number }[] {
  return log
    .split(/^Summary\nForm: +/m)
    .slice(1)
    .flatMap((summary) => {
      const [event, seconds] = [eventOf(summary), /^Time: +([\d.]+) seconds/m.exec(summary)?.[1]];
      return event && seconds && event.type !== 'CERTIFY-BOOK'
        ? [{ event: `${event.type} ${event.name ?? ''}`.trim(), seconds: Number(seconds) }]
        : [];
    });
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

export const OUT_OF_MEMORY =
  /Heap exhausted|The storage for \S+ is exhausted|Can't allocate\. Good-bye|Memory allocation request failed/;

/** The books that ACL2 refused to include for want of a valid certificate. */
export function uncertifiedBooks(output: string): string[] {
  // ACL2 breaks lines only between strings, but unwrapping would alter the spaces inside them.
  const patterns =
    /(?:no\s+certificate\s+on\s+file\s+for|certificate\s+(?:on\s+)?file\s+for|certificate\s+for|portcullis\s+commands\s+for\s+the\s+book)\s+"((?:[^"\\]|\\.)*)\.lisp"/g;
  return [...new Set([...output.matchAll(patterns)].map((match) => match[1]!.replace(/\\(.)/g, '$1')))];
}
