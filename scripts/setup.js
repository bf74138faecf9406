// Makes a clone ready to use: npm packages, the build, ACL2, and with --tests what the tests need.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';

process.chdir(join(import.meta.dirname, '..'));

function run(command, ...args) {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  const { status } = spawnSync(command, args, { stdio: 'inherit', env });
  if (status === 0) return;
  console.error(`Set-up stopped, as this failed: ${[command, ...args].join(' ')}`);
  process.exit(status ?? 1);
}

const modified = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
if (modified('node_modules/.package-lock.json') < modified('package-lock.json'))
  run('npm', 'ci', '--ignore-scripts', '--include=dev');
run(process.execPath, 'scripts/build.js');
run(process.execPath, 'dist/cli.cjs', 'setup');

if (process.argv.includes('--tests')) {
  const directories = [...process.env.PATH.split(delimiter), '/usr/sbin'];
  const isPresent = (name) =>
    name.startsWith('/')
      ? existsSync(name)
      : directories.some((directory) => existsSync(join(directory, name)));
  const lists = [
    'scripts/test-packages.txt',
    ...(process.argv.includes('--slow') ? ['scripts/slow-test-packages.txt'] : []),
  ];
  const missing = lists
    .flatMap((list) => readFileSync(list, 'utf8').split('\n'))
    .filter((line) => /^[^#\s]/.test(line))
    .map((line) => line.trim().split(/\s+/))
    .flatMap(([name, ...packages]) => (isPresent(name) ? [] : packages));
  if (missing.length > 0) {
    const aptGet = process.getuid() === 0 ? ['apt-get'] : ['sudo', 'apt-get'];
    console.log(`Installing what the tests need: ${missing.join(' ')}`);
    run(...aptGet, 'update');
    run(...aptGet, 'install', '--yes', '--no-install-recommends', ...missing);
    // Debian starts a daemon as it installs it. The tests start their own, on loopback.
    const daemons = missing.filter((name) => ['nginx', 'munge', 'slurmctld', 'slurmd'].includes(name));
    if (daemons.length > 0 && existsSync('/run/systemd/system')) {
      run(...aptGet.slice(0, -1), 'systemctl', 'disable', '--now', ...daemons);
    }
  }
}
