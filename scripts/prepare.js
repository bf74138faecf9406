// npm runs this to pack a clone, to install one, and to install from a git URL. It builds dist/ from nothing.
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

process.chdir(join(import.meta.dirname, '..'));
const [root, { env }] = [process.cwd(), process];
const { name, dependencies, devDependencies } = JSON.parse(fs.readFileSync('package.json', 'utf8'));
const ORIGIN_NOTE = '.origin';

const isRoot = (path) => fs.existsSync(path) && fs.realpathSync(path) === root;

function run(command, ...args) {
  // Standard output belongs to npm, which prints the tarball's name there.
  const { status } = spawnSync(command, args, { stdio: ['ignore', 2, 2] });
  if (status === 0) return;
  console.error(`cert could not be built, as this failed: ${[command, ...args].join(' ')}`);
  process.exit(status ?? 1);
}

function git(...args) {
  const { status, stdout } = spawnSync('git', args, { encoding: 'utf8' });
  return status === 0 ? stdout.trim() : undefined;
}

/** The git URL and commit that this copy comes from, for the workflows of `cert init --ci`. */
function origin() {
  if (fs.existsSync(ORIGIN_NOTE)) return fs.readFileSync(ORIGIN_NOTE, 'utf8');
  const commit = fs.existsSync('.git') && git('rev-parse', 'HEAD');
  if (!commit) return undefined;
  const remote = git('remote', 'get-url', 'origin') ?? root;
  const url = remote.includes(':') ? remote : pathToFileURL(remote).href;
  return `git+${url.includes('://') ? url : `ssh://${url}`}#${commit}`;
}

/** A token in a URL must not get into the package. The user of an ssh URL is no secret, and is needed. */
const withoutCredentials = (url) => url.replace(/(?<=https?:\/\/)[^/]*@/, '');

// For a git URL, npm makes a temporary clone, runs `npm install` in it, and then runs this script again to pack it.
const gitUrl = env._PACOTE_NO_PREPARE_?.split('\n').at(-1);
if (gitUrl && isRoot(env.INIT_CWD ?? '')) {
  fs.writeFileSync(ORIGIN_NOTE, gitUrl);
  // That inner install inherits --global, so it puts a link to the temporary clone where the package is to go.
  // It also deletes whatever was there, which is why package.json bundles the dependencies.
  const installed = join(env.npm_config_global_prefix ?? '', 'lib/node_modules', name);
  if (isRoot(installed) && fs.lstatSync(installed).isSymbolicLink()) {
    fs.unlinkSync(installed);
    fs.mkdirSync(installed);
  }
} else {
  const needed = Object.keys({ ...dependencies, ...devDependencies });
  if (!needed.every((dependency) => fs.existsSync(join('node_modules', dependency)))) {
    // These override the flags of the npm that called us, which reach this one through the environment.
    const here = ['--prefix', root, '--global=false', '--location=project', '--dry-run=false'];
    run('npm', 'ci', '--ignore-scripts', '--include=dev', '--include=optional', ...here);
  }
  run(process.execPath, 'scripts/build.js', '--types');
  const url = origin();
  if (url) fs.writeFileSync('dist/origin.txt', `${withoutCredentials(url)}\n`);
}
