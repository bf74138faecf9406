import { readdirSync, readFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { findRoot } from '../../config/load.js';
import { ProblemError } from '../../diagnostics/diagnostic.js';
import { nearest } from '../../diagnostics/nearest.js';
import { Project } from '../../state/project.js';
import { writeFile } from '../../state/tree.js';
import { ancestorsOf, isInside, readIfPresent, statOf } from '../../system/files.js';
import { DISTRIBUTION, VERSION } from '../../version.js';
import { EXIT, type Session } from '../session.js';

const TEMPLATES = join(DISTRIBUTION, '../templates');
const IGNORED = '*.cert\n*.cert.out\n*.port\n*.acl2x\n*.o\n*.fasl\n*.lx64fsl\n';
const BUILD_PRODUCT = /(^|\/)\.cert\/|\.(cert|cert\.out|port|o|fasl|lx64fsl)$/;

const WORKFLOWS = { github: '.github/workflows/cert.yml', gitlab: '.gitlab-ci.yml' };
type Service = keyof typeof WORKFLOWS;

/** Files that a project can do without, so that the user's own are no obstacle. */
const OPTIONAL = ['README.md', '.gitignore'];

export default async function init(session: Session<{ list?: boolean; ci?: Service }>): Promise<number> {
  const names = readdirSync(TEMPLATES)
    .filter((name) => statOf(join(TEMPLATES, name, 'cert.config.yaml')))
    .sort();
  const [name = 'plain', target = '.'] = session.args;
  if (session.flags.list) {
    for (const template of names) {
      const description =
        /^[^#\s].*/m.exec(readFileSync(join(TEMPLATES, template, 'README.md'), 'utf8'))?.[0] ?? '';
      session.answer(
        { type: 'template', name: template, description },
        () => `${template.padEnd(12)} ${description}`,
      );
    }
    return EXIT.ok;
  }
  const { ci } = session.flags;
  if (ci && session.args.length === 0) {
    // A service reads its workflow only at the top of the repository.
    const top = ancestorsOf(session.cwd).find((directory) => statOf(join(directory, '.git')));
    const root = findRoot(session.cwd) ?? session.cwd;
    const project = top && isInside(top, root) ? root : session.cwd;
    const { config } = await Project.open({ ...session.options, cwd: project, targets: [] });
    const prover = typeof config.acl2 === 'object' ? 'pinned' : 'packaged';
    writeNewFiles(
      session,
      top ?? project,
      new Map([workflow(ci, relative(top ?? project, project), prover)]),
    );
    return EXIT.ok;
  }
  if (!names.includes(name)) {
    const guess = nearest(name, names);
    const message = `there is no template "${name}"${guess ? `; did you mean "${guess}"?` : ''}`;
    throw new ProblemError({ code: 'usage', message, help: `The templates are ${names.join(', ')}.` });
  }
  const from = join(TEMPLATES, name);
  // npm leaves .gitignore files out of a package, so a template's is called gitignore.
  const files = new Map<string, Buffer>([
    ['.gitignore', Buffer.from(IGNORED + (readIfPresent(join(from, 'gitignore'))?.toString() ?? ''))],
  ]);
  for (const file of readdirSync(from, { recursive: true, encoding: 'utf8' }).sort()) {
    const wanted =
      statOf(join(from, file))?.isFile() && !BUILD_PRODUCT.test(file) && !/^\.?gitignore$/.test(file);
    if (wanted) files.set(file, readFileSync(join(from, file)));
  }
  if (ci) files.set(...workflow(ci, '', 'packaged'));
  writeNewFiles(session, resolve(target), files);
  if (!session.flags.json) session.print(`Now run: ${target === '.' ? '' : `cd ${target} && `}cert`);
  return EXIT.ok;
}

/** The path and text of a workflow for the project in this directory of the repository. */
function workflow(service: Service, project: string, prover: 'packaged' | 'pinned'): [string, Buffer] {
  const text = readFileSync(join(TEMPLATES, 'ci', `${service}.yml`), 'utf8')
    .replace(/^ *#if (\w+)\n([^]*?)^ *#end\n/gm, (_, kind, lines: string) => (kind === prover ? lines : ''))
    .replace('__VERSION__', VERSION)
    .replace('__PROJECT__', () => JSON.stringify(project || '.'));
  return [WORKFLOWS[service], Buffer.from(text)];
}

/** Writes nothing at all if a needed file would replace one of the user's. */
function writeNewFiles(session: Session, directory: string, files: ReadonlyMap<string, Buffer>): void {
  const missing = [...files].filter(([file]) => !statOf(join(directory, file)));
  const clash = [...files].find(
    ([file, content]) =>
      !OPTIONAL.includes(file) && readIfPresent(join(directory, file))?.equals(content) === false,
  );
  if (clash) {
    const help = 'Nothing was written. Move it away, or name another directory.';
    throw new ProblemError({
      code: 'would-overwrite',
      message: 'this file exists already',
      help,
      at: { file: join(directory, clash[0]) },
    });
  }
  if (missing.length === 0 && !session.flags.json) session.print('Every file is there already.');
  for (const [name, content] of missing) {
    const file = relative(session.cwd, join(directory, name));
    writeFile(join(directory, name), content);
    session.answer({ type: 'wrote', file }, () => `wrote ${file}`);
  }
}
