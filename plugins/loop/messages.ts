import { INCLUDE_APPLY } from './badges.js';

export interface KnownMessage {
  /** Matches ACL2's output with its lines joined. The first group, if any, is a name. */
  readonly output: RegExp;
  readonly code: string;
  message(name: string): string;
  help(name: string): string;
}

/** What ACL2 prints, by the version in which it was seen. The first match counts. */
export const MESSAGES: Readonly<Record<string, readonly KnownMessage[]>> = {
  '8.5': [
    {
      output: /Error in CONFIRM-APPLY-BOOKS/,
      code: 'missing-include',
      message: () => 'badges and warrants need the apply$ books',
      help: () => `Add ${INCLUDE_APPLY} before this event, outside any local.`,
    },
    ...[
      /fully badged but (.+?) (?:is used|are used|has no badge|have no badges)/,
      /calls the function (\S+) which does not have a badge/,
    ].map((output): KnownMessage => ({
      output,
      code: 'no-badge',
      message: (name) => `${name} must have a badge before this event`,
      help: (name) =>
        `Add ${name
          .split(/,? and |, /)
          .map((each) => `(defwarrant ${each})`)
          .join(' ')}, outside any local. In program mode, use defbadge.`,
    })),
    ...[/because (\S+) has not been warranted/, /The symbol APPLY\$-WARRANT-(\S+) .{0,60}has neither/].map(
      (output): KnownMessage => ({
        output,
        code: 'no-warrant',
        message: (name) => `${name} has no warrant`,
        help: (name) => `Add (defwarrant ${name}) before this event. A badge alone serves only program mode.`,
      }),
    ),
    {
      output: /ancestrally dependent on loop\$/,
      code: 'in-constant',
      message: () => 'constants and macros cannot be computed with loop$, even through calls',
      help: () => "Compute the value in a make-event: (make-event `(defconst *name* ',term)).",
    },
    {
      output: /The measure, (.+?), used in the do loop\$ statement .* failed to decrease/,
      code: 'no-measure',
      message: (measure) => `a DO loop ran without decreasing its measure, ${measure}`,
      help: () => 'Give one that shrinks at every step, as in `do :measure (nfix (- limit i))`.',
    },
    {
      output: /No :MEASURE was provided after the DO operator/,
      code: 'no-measure',
      message: () => 'ACL2 guesses a measure only from a variable that every step both tests and changes',
      help: () => 'Write `do :measure (...)`, with a natural number that shrinks at every step.',
    },
    {
      output: /The variable (\S+) is not used in the body of the LET expression .*\(CONS (?:'NIL|':)/,
      code: 'unused-in-let',
      message: (name) => `ACL2 8.5 loses track of ${name} when a let around setq replaces its value`,
      help: (name) => `Assign directly, as in (setq ${name} (cdr ${name})), without the let.`,
    },
  ],
};
