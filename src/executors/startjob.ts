import { runProcess } from '../system/process.js';
import type { Cluster } from './cluster.js';
import type { Executor, Job, JobResult } from './executor.js';
import { PROVER_FAILED } from './job-script.js';
import { CANCELLED } from './lease.js';
import { GIGABYTE, statedLimits } from './resources.js';

/** Runs `$STARTJOB SCRIPT`, as cert.pl does. The command must wait for the job, and pass on its exit status. */
export class StartjobExecutor implements Executor {
  readonly local = false;

  constructor(
    private readonly cluster: Cluster,
    private readonly command: string,
  ) {}

  makeJobDirectory(): string {
    return this.cluster.makeJobDirectory();
  }

  async run(job: Job): Promise<JobResult> {
    const lease = this.cluster.lease(job, this.#pbsLines(job));
    try {
      const { status, signal } = await runProcess({
        command: '/bin/sh',
        // The shell splits the command, so that it can have arguments.
        args: ['-c', `${this.command.trim()} "$1"`, 'STARTJOB', lease.script],
        cwd: job.cwd,
        env: job.env,
        output: lease.output,
        scratch: job.directory,
        signal: job.signal,
      });
      const ranToItsEnd = status === 0 || status === PROVER_FAILED;
      const report = ranToItsEnd ? await lease.awaitReport() : lease.read();
      if (report) return await lease.settle(report);
      if (job.signal.aborted) return CANCELLED;
      if (ranToItsEnd) return lease.unseen('$STARTJOB returned, but the result of the job');
      return { status: null, lost: `$STARTJOB ended with ${signal ?? `status ${status}`}${lease.lastWords}` };
    } finally {
      lease.release();
    }
  }

  /** History plays no part, since we could not tell that a queue had ended a job for outgrowing it. */
  #pbsLines(job: Job): string[] {
    const { defaults } = this.cluster;
    const { bytes = defaults.bytes, minutes = defaults.minutes } = statedLimits(job);
    const lines = [
      `-l pmem=${Math.ceil(bytes / GIGABYTE)}gb`,
      `-l walltime=${Math.ceil(minutes)}:00`,
      ...job.resources.pbs,
    ];
    return lines.map((line) => `#PBS ${line.replace(/[\r\n]/g, ' ')}`);
  }
}
