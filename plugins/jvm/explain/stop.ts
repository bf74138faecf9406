import { basename } from 'node:path';
import { headOf, locate, textOf, type ListForm, type Problem } from 'acl2-cert/plugin';
import type { JavaSource } from './java-source.js';

/** Why the machine did not go on. */
export interface Stop {
  readonly kind: 'THROWN' | 'REFUSED' | 'UNINITIALIZED';
  /** The exception's class, what the machine lacks, or the class to initialize. */
  readonly what: string | undefined;
  readonly place?: { readonly className: string; readonly method: string; readonly pc: number };
}

const STATUS = /\(:(THROWN|REFUSED)\s+"([^"]*)"\s+(?:\("([^"]*)"\s+"([^"]*)"\s+(\d+)\)|NIL)/;

/** Finds a thread's status in what ACL2 printed. */
export function stopIn(text: string): Stop | undefined {
  const [, kind, what, className, method = '', pc] = STATUS.exec(text) ?? [];
  if (kind)
    return {
      kind: kind as Stop['kind'],
      what,
      place: className ? { className, method, pc: Number(pc) } : undefined,
    };
  const uninitialized = /\((?:M5::)?JVM-UNINITIALIZED\s+"([^"]*)"/.exec(text)?.[1];
  if (uninitialized) return { kind: 'UNINITIALIZED', what: uninitialized };
  return /\(LIST\s+:THROWN\s/.test(text) ? { kind: 'THROWN', what: undefined } : undefined;
}

/** Reports a stop at its Java line. `isCertain` tells a concrete run from a proof, which may only lack a fact. */
export function explainStop(
  { kind, what, place }: Stop,
  event: ListForm,
  java: JavaSource | undefined,
  isCertain: boolean,
  detail?: string,
): Problem {
  const name = textOf(event.items[1]!);
  if (kind === 'UNINITIALIZED') {
    return {
      code: 'uninitialized',
      message: `${name}: the method may be the first to use the class ${what}, whose static initializer then runs`,
      help: `Add (jvm-initializedp "${what}" th s) to :requires and to the assertions.`,
      at: event,
    };
  }
  const line = place && java?.lineOf(place.className, place.method, place.pc);
  const subject = place ? `${place.className}.${place.method.replace(/\(.*/, '')}` : 'the call';
  const where = line ? ` at ${line.text}` : place ? ` at pc ${place.pc}` : '';
  const claim = locate(event);
  const lines = [line?.at && `claimed at ${basename(claim.file)}:${claim.line}`, detail];
  const common = { detail: lines.filter(Boolean).join('\n') || undefined, at: line?.at ?? event };
  if (kind === 'REFUSED') {
    return {
      ...common,
      code: 'unsupported',
      message: `${name}: ${subject}${where} ${isCertain ? 'needs' : 'may need'} what the machine lacks: ${what}`,
      help: 'Keep the run from getting there, or write that part in Java that the machine has.',
    };
  }
  const simple = what?.replace(/.*[.$]/, '') ?? 'Class';
  const throws =
    headOf(event) === 'DEF-M5-INVARIANT' ? `:throws (("${simple}" condition))` : `:throws "${simple}"`;
  return {
    ...common,
    code: 'exception',
    message: `${name}: ${subject} ${isCertain ? 'throws' : 'may throw'} ${what ?? 'an exception'}${where}`,
    help: isCertain
      ? `If that is meant, say so with ${throws}.`
      : `Correct the code, rule this out in :requires and the assertions, or allow it with ${throws}.`,
  };
}
