import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, vi } from 'vitest';
import { temporaryDirectory } from './project.js';

export const until = <T>(check: () => T | Promise<T>) =>
  vi.waitFor(check, { timeout: Number(process.env.WAIT_MS ?? 120_000), interval: 20 });

export function isRunning(pid: number) {
  try {
    return !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

/** The running processes that pass a test, which may throw for one that has just ended. */
export const processesWhere = (passes: (pid: number) => boolean) =>
  fs
    .readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .map(Number)
    .filter((pid) => {
      try {
        return passes(pid) && isRunning(pid);
      } catch {
        return false;
      }
    });

/** A shell that was stopped while it started a command shows as waiting for that command, which is the one stopped. */
export function isPaused(pid: number) {
  try {
    const children = fs.readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean);
    return [pid, ...children].some((each) => /\) T /.test(fs.readFileSync(`/proc/${each}/stat`, 'utf8')));
  } catch {
    return false;
  }
}

/** A launcher that holds each certification until the test lets it through to the real ACL2. */
export class Gate {
  readonly directory = temporaryDirectory();
  readonly launcher = join(this.directory, 'gate');

  constructor() {
    const script = `#!/bin/sh
here=\${0%/*}
name=$([ -f /dev/stdin ] && sed -n 's/.*(certify-book "\\([^"]*\\)".*/\\1/p' /dev/stdin)
# The self-test runs in a scratch directory, and is not held.
case $PWD in */cert-??????|*/cert-??????/lib) name=;; esac
echo "$name" >> "$here/runs"
if [ -n "$name" ]; then
  echo "$name $$" >> "$here/started"
  until [ -e "$here/$name.go" ] || [ -e "$here/all.go" ] || [ -e "$here/$$.go" ]; do sleep 0.02; done
fi
exec acl2
`;
    fs.writeFileSync(this.launcher, script, { mode: 0o755 });
    for (const file of ['started', 'runs']) fs.writeFileSync(join(this.directory, file), '');
  }

  #lines(file: string) {
    return fs.readFileSync(join(this.directory, file), 'utf8').split('\n').slice(0, -1);
  }

  /** The books that ACL2 was started on, in order. */
  get started() {
    return this.#lines('started').map((line) => line.split(' ')[0]!);
  }

  /** How many processes were started, for any purpose. */
  get runs() {
    return this.#lines('runs').length;
  }

  /** Waits until the book has been started this often, and returns the latest process. */
  async reached(name: string, times = 1) {
    await until(() =>
      expect(this.started.filter((started) => started === name).length).toBeGreaterThanOrEqual(times),
    );
    return Number(
      this.#lines('started')
        .findLast((line) => line.startsWith(`${name} `))!
        .split(' ')[1],
    );
  }

  open(...names: string[]) {
    for (const name of names.length > 0 ? names : ['all'])
      fs.writeFileSync(join(this.directory, `${name}.go`), '');
    return this;
  }

  /** Lets one run of the book through. */
  async letThrough(name: string, time = 1) {
    this.open(String(await this.reached(name, time)));
  }
}
