import { Fatal } from '../diagnostics/diagnostic.js';
import type { Executor, ExecutorContext } from './executor.js';
import { localExecutor } from './local.js';

export async function openExecutor(context: ExecutorContext): Promise<Executor> {
  const { options, env } = context.project;
  const { executor } = context.project.config;
  const { type: configured, ...config } = typeof executor === 'object' ? executor : { type: executor };
  const startjob = env.STARTJOB?.trim();
  // cert.pl's makefiles set it to the shell when there is no cluster.
  const isShell = !startjob || /^(\S*\/)?(ba|da)?sh$/.test(startjob);
  const type = options.executor ?? configured ?? (isShell ? 'local' : 'startjob');
  if (type === 'local') return localExecutor;
  const cluster = new (await import('./cluster.js')).Cluster(context, config);
  if (type === 'slurm') return new (await import('./slurm.js')).SlurmExecutor(cluster);
  if (startjob) return new (await import('./startjob.js')).StartjobExecutor(cluster, startjob);
  throw new Fatal({
    code: 'executor',
    message: 'the executor is startjob, but $STARTJOB is not set',
    help: 'Set it to a command that runs a script and waits for it, or pass --executor local.',
  });
}
