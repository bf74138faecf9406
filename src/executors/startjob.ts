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
    // History plays no part, since we could not tell that a queue had ended a job for outgrowing it.
    const { bytes = this.cluster.defaults.bytes, minutes = this.cluster.defaults.minutes } =
      statedLimits(job);
    const [memory, time] = [String(Math.ceil(bytes / GIGABYTE)), String(Math.ceil(minutes))];
    const pbs = [`-l pmem=${memory}gb`, `-l walltime=${time}:00`, ...job.resources.pbs];
    const lease = this.cluster.lease(
      job,
      pbs.map((line) => `#PBS ${line.replace(/[\r\n]/g, ' ')}`),
    );
    try {
      const { status, signal } = await runProcess({
        command: '/bin/sh',
        // The shell splits the command, so that it can have arguments.
        args: ['-c', `${this.command.trim()} "$1"`, 'STARTJOB', lease.script],
        cwd: job.cwd,
        env: { ...job.env, CERT_MAX_MEM: memory, CERT_MAX_TIME: time },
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
}
