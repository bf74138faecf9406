import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { CheckHost } from './names/host.js';

/** The ways to name a code in the config or in a comment, most specific first. */
export function patternsFor(code: string): string[] {
  return code.includes('/') ? [code, code.replace(/\/.*/, '/*')] : [code];
}

/** Gives diagnostics the severities that the config asks for, and drops those that it turns off. */
export function applySeverities(
  diagnostics: readonly Diagnostic[],
  severities: CheckHost['severities'],
): Diagnostic[] {
  return diagnostics.flatMap((diagnostic) => {
    const pattern = patternsFor(diagnostic.code).find((candidate) => Object.hasOwn(severities, candidate));
    const severity = pattern === undefined ? diagnostic.severity : severities[pattern]!;
    return severity === 'off' ? [] : [{ ...diagnostic, severity }];
  });
}
