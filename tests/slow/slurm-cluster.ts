import { execFileSync, spawn, type ChildProcess } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { hostname, tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { expect } from 'vitest';
import { until } from '../support/gate.js';
import { freePort } from '../support/nginx.js';

export const NODES = ['n1', 'n2'];

/** A controller and two nodes on loopback, with a munge of their own, all in a scratch directory. */
export class SlurmCluster {
  readonly home = fs.mkdtempSync(join(tmpdir(), 'cert-slurm-'));
  readonly env = { SLURM_CONF: join(this.home, 'slurm.conf'), PATH: `${process.env.PATH}:/usr/sbin` };
  readonly #daemons = new Map<string, ChildProcess>();

  async start() {
    const { home } = this;
    const { username } = userInfo();
    const host = hostname().split('.')[0]!;
    const ports = [await freePort(), await freePort(), await freePort()];
    fs.chmodSync(home, 0o755);
    fs.writeFileSync(join(home, 'munge.key'), randomBytes(128), { mode: 0o600 });
    fs.writeFileSync(
      this.env.SLURM_CONF,
      `ClusterName=test
SlurmctldHost=${host}(127.0.0.1)
SlurmctldPort=${ports[0]}
SlurmUser=${username}
SlurmdUser=${username}
AuthInfo=socket=${home}/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation=${home}/state
SlurmdSpoolDir=${home}/spool-%n
SlurmctldPidFile=${home}/controller.pid
SlurmdPidFile=${home}/%n.pid
SlurmctldLogFile=${home}/controller.log
SlurmdLogFile=${home}/%n.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
SlurmdTimeout=15
ReturnToService=2
KillWait=2
${NODES.map((node, index) => `NodeName=${node} NodeHostname=${host} NodeAddr=127.0.0.1 Port=${ports[index + 1]} CPUs=1 RealMemory=16000`).join('\n')}
PartitionName=main Nodes=ALL Default=YES State=UP
`,
    );
    const files = ['socket=munge.socket', 'key-file=munge.key', 'pid-file=munge.pid', 'seed-file=munge.seed'];
    await this.#spawn(
      'munge',
      'munged',
      '--foreground',
      ...files.map((file) => `--${file.replace('=', `=${home}/`)}`),
    );
    await until(() => expect(fs.existsSync(join(home, 'munge.socket'))).toBe(true));
    await this.#spawn('controller', 'slurmctld', '-D');
    for (const node of NODES) await this.startNode(node);
  }

  async startNode(node: string) {
    await this.#spawn(node, 'slurmd', '-D', '-N', node);
    await until(() =>
      expect(this.run('sinfo', '-h', '-n', node, '-o', '%T')).toMatch(/^(idle|allocated|mixed)$/),
    );
  }

  /** As a power cut would: the daemon and all that it started for this job end at once. */
  killNode(node: string, prover: number) {
    const read = (pid: number, file: string) => fs.readFileSync(`/proc/${pid}/${file}`, 'utf8');
    let step = prover;
    while (!read(step, 'comm').startsWith('slurmstepd'))
      step = Number(/^PPid:\s*(\d+)/m.exec(read(step, 'status'))![1]);
    const tree = (pid: number): number[] => {
      try {
        const children = fs
          .readdirSync(`/proc/${pid}/task`)
          .flatMap((task) => read(pid, `task/${task}/children`).match(/\d+/g) ?? []);
        return [pid, ...children.map(Number).flatMap(tree)];
      } catch {
        return [];
      }
    };
    this.#daemons.get(node)!.kill('SIGKILL');
    for (const pid of tree(step)) {
      try {
        process.kill(pid, 'SIGKILL');
      } catch {
        // It ended by itself.
      }
    }
  }

  run(command: string, ...args: string[]) {
    return execFileSync(command, args, { env: this.env, encoding: 'utf8', stdio: 'pipe' }).trim();
  }

  /** The jobs of a book, oldest first. */
  jobs(book: string) {
    const rows = this.run(
      'squeue',
      '-h',
      '-t',
      'all',
      '-S',
      'i',
      '-n',
      `cert:${book}`,
      '-o',
      '%i %T %m %l %B',
    );
    return (rows.match(/.+/g) ?? []).map((row) => {
      const [id, state, memory, time, node] = row.split(' ') as [string, string, string, string, string];
      return { id, state, memory, time, node };
    });
  }

  async stop() {
    for (const daemon of [...this.#daemons.values()].reverse()) {
      if (daemon.exitCode !== null || daemon.signalCode !== null) continue;
      daemon.kill('SIGTERM');
      await once(daemon, 'exit');
    }
    fs.rmSync(this.home, { recursive: true, force: true });
  }

  async #spawn(name: string, command: string, ...args: string[]) {
    const child = spawn(command, args, { env: this.env, cwd: this.home, stdio: 'ignore' });
    await once(child, 'spawn');
    this.#daemons.set(name, child);
  }
}
