import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { ProjectSettings } from './options.js';

/** Warns of each option that another one leaves without effect. */
export function idleOptions({
  options,
  config,
  env,
}: Pick<ProjectSettings, 'options' | 'config' | 'env'>): Diagnostic[] {
  const { cache, remoteCache, remoteWrite, recheck, shareIncludes, tuning, executor = 'local' } = options;
  const remote = remoteCache || env.CERT_REMOTE_CACHE || config.cache?.remote || 'off';
  const idle: [isIdle: unknown, flag: string, why: string][] = [
    [cache === false && remoteCache && remoteCache !== 'off', '--remote-cache', 'this build uses no cache'],
    [cache === false && recheck, '--recheck', 'this build uses no cache'],
    [
      remoteWrite && (cache === false || remote === 'off'),
      '--remote-write',
      'this build uses no remote cache',
    ],
    [shareIncludes && tuning === false, '--share-includes', '--no-tuning turns it off'],
    [shareIncludes && executor !== 'local', '--share-includes', 'only local jobs can share a prover'],
  ];
  return idle.flatMap(([isIdle, flag, why]) =>
    isIdle ? { severity: 'warning', code: 'usage', message: `${flag} has no effect, as ${why}` } : [],
  );
}
