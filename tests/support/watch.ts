import { expect } from 'vitest';
import { until } from './gate.js';
import { Run, type Project } from './project.js';

/** `cert watch --json`, read round by round. */
export class Watch {
  readonly child;
  readonly run;
  readonly done;
  #read = 0;

  constructor(project: Project, ...args: string[]) {
    ({ child: this.child, run: this.run, done: this.done } = project.start(['watch', '--json', ...args]));
  }

  /** The events since the last round that was read. */
  get pending() {
    return this.run.events.slice(this.#read);
  }

  /** Waits for the next `done`, and returns the events up to it. */
  async round() {
    await until(() =>
      expect(
        this.pending.map(({ type }) => type),
        this.run.stderr,
      ).toContain('done'),
    );
    const events = this.pending.slice(0, this.pending.findIndex(({ type }) => type === 'done') + 1);
    this.#read += events.length;
    const round = Object.assign(new Run(), {
      stdout: events.map((event) => `${JSON.stringify(event)}\n`).join(''),
    });
    const ofType = (type: string) => events.filter((event) => event.type === type);
    const changed = ofType('change').flatMap((event) => (event as unknown as { files: string[] }).files);
    return Object.assign(round, {
      ok: events.at(-1)!.ok,
      previews: ofType('preview'),
      changed: [...new Set(changed)],
    });
  }

  async preview(count = 1) {
    await until(() =>
      expect(this.pending.filter(({ type }) => type === 'preview').length).toBeGreaterThanOrEqual(count),
    );
    return this.pending.findLast(({ type }) => type === 'preview');
  }
}
