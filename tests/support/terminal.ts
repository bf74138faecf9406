import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { until } from './gate.js';
import { CLI, temporaryDirectory, type Project } from './project.js';

/** Runs `cert` in a real terminal, on a tmux server of its own. */
export class Terminal {
  readonly #server = ['-S', join(temporaryDirectory(), 'socket'), '-f', '/dev/null'];

  constructor(project: Project, args: string[], env = {}) {
    const command = [
      'sh',
      '-c',
      'trap : INT; "$@"; echo "exit $?"; read _',
      'sh',
      process.execPath,
      CLI,
      ...args,
    ];
    const start = ['new-session', '-d', '-x', '110', '-y', '40', '-c', project.root, ...command];
    execFileSync('tmux', [...this.#server, ...start], {
      env: { ...process.env, NO_COLOR: undefined, ...project.env, ...env },
    });
    onTestFinished(() => void spawnSync('tmux', [...this.#server, 'kill-server']));
  }

  screen(withColours = false) {
    return execFileSync('tmux', [...this.#server, 'capture-pane', '-p', ...(withColours ? ['-e'] : [])], {
      encoding: 'utf8',
    });
  }

  shows(pattern: RegExp) {
    return until(() => expect(this.screen()).toMatch(pattern));
  }

  press(key: string) {
    execFileSync('tmux', [...this.#server, 'send-keys', key]);
  }
}
