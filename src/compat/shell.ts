import { spawnSync } from 'node:child_process';

/**
 * Runs a user's command with `{}` standing for a name. The name is passed as an argument and never as part
 * of the command's text, so it stays one word whichever quotes the user put around the braces.
 */
export function runOnName(template: string, name: string, cwd: string, output: number): void {
  let quote = '';
  const script = template.replace(/\\.|['"]|\{\}/gs, (piece) => {
    if (piece === '{}') return quote === '"' ? '${1}' : `${quote}"$1"${quote}`;
    // Between single quotes, a backslash escapes nothing.
    if (piece === quote || (quote === "'" && piece.endsWith("'"))) quote = '';
    else if (quote === '' && piece.length === 1) quote = piece;
    return piece;
  });
  spawnSync('/bin/sh', ['-c', script, 'cert', name.replace(/^-/, './-')], {
    cwd,
    stdio: ['ignore', output, 'inherit'],
  });
}
