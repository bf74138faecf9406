import { dirname } from 'node:path';
import { saveKeptRun } from '../../state/kept-runs.js';
import { isInside } from '../../system/files.js';
import { Observer, unobserved } from '../../system/observer.js';
import { encodeRun, type Descriptor, type Invocation, type Output } from './format.js';
import { TIMES } from './replay.js';

/** Watches one run, and keeps it if it did nothing but look and print. */
export class Recording {
  readonly #observer = Observer.start();
  readonly #output: Output[] = [];

  constructor(private readonly invocation: Invocation) {}

  printed(descriptor: Descriptor, text: string): void {
    if (!this.#observer.isObserving) return;
    const last = this.#output.at(-1);
    if (last?.[0] === descriptor && typeof last[1] === 'string')
      this.#output[this.#output.length - 1] = [descriptor, last[1] + text];
    else this.#output.push([descriptor, text]);
  }

  /** Takes what is written to the two streams. */
  listen(stdout: NodeJS.WriteStream, stderr: NodeJS.WriteStream): void {
    for (const [descriptor, stream] of [[1, stdout] as const, [2, stderr] as const]) {
      const write = stream.write.bind(stream) as (...args: unknown[]) => boolean;
      stream.write = (text: unknown, ...rest: unknown[]) => {
        if (typeof text === 'string' && typeof rest[0] !== 'string') this.printed(descriptor, text);
        else this.#observer.stop();
        return unobserved(() => write(text, ...rest));
      };
    }
  }

  /** Runs what prints the time of the run, so that a repeat can print its own. */
  timed(seconds: number, time: keyof typeof TIMES, print: () => void): void {
    const before = this.#output.splice(0);
    print();
    const printed = this.#output.splice(0).flatMap(([descriptor, output]): Output[] => {
      const [text, shown] = [output as string, TIMES[time](seconds)];
      const at = text.lastIndexOf(shown);
      if (at < 0) return (this.#observer.stop(), []);
      return [text.slice(0, at), { time }, text.slice(at + shown.length)].map((part) => [descriptor, part]);
    });
    for (const output of [...before, ...printed]) this.#output.push(output);
  }

  end(status: number): void {
    const [observations, { directory: state }] = [this.#observer.finish(), this.#observer];
    if (!observations || state === undefined) return;
    // The state of packaged books lies in the cache directory.
    const directory = this.invocation.directories.find((runs) => isInside(dirname(runs), state));
    if (directory === undefined) return;
    const run = encodeRun({ observations, output: this.#output, status }, this.invocation);
    saveKeptRun(directory, this.invocation.id, run);
  }
}
