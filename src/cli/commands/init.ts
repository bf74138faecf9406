import { readdirSync, readFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { findRoot } from '../../config/load.js';
import { ProblemError } from '../../diagnostics/diagnostic.js';
import { nearest } from '../../diagnostics/nearest.js';
import { Project } from '../../state/project.js';
import { writeFile } from '../../state/tree.js';
import { ancestorsOf, isInside, readIfPresent, statOf } from '../../system/files.js';
import { DISTRIBUTION } from '../../version.js';
import { EXIT, type Session } from '../session.js';
import { makeWorkflow, sameButForSource, type Service } from '../workflow.js';

const TEMPLATES = join(DISTRIBUTION, '../templates');
const IGNORED = '*.cert\n*.cert.out\n*.port\n*.acl2x\n*.o\n*.fasl\n*.lx64fsl\ncert-report.html\n';
const BUILD_PRODUCT = /(^|\/)\.cert\/|\.(cert|cert\.out|port|o|fasl|lx64fsl)$/;

/** Files that a project can do without, so that the user's own are no obstacle. */
const OPTIONAL = ['README.md', '.gitignore'];

export default async function init(
  session: Session<{ list?: boolean; ci?: Service; installFrom?: string }>,
): Promise<number> {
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
  const { ci, installFrom } = session.flags;
  if (installFrom !== undefined && !ci)
    throw new ProblemError({ code: 'usage', message: '--install-from needs --ci github or --ci gitlab' });
  if (ci && session.args.length === 0) {
    // A service reads its workflow only at the top of the repository.
    const top = ancestorsOf(session.cwd).find((directory) => statOf(join(directory, '.git')));
    const root = findRoot(session.cwd) ?? session.cwd;
    const project = top && isInside(top, root) ? root : session.cwd;
    const { config } = await Project.open({ ...session.options, cwd: project, targets: [] });
    const prover = typeof config.acl2 === 'object' ? 'pinned' : 'packaged';
    const repository = top ?? project;
    const { file, text, warning } = makeWorkflow({ service: ci, repository, project, prover, installFrom });
    const earlier = readIfPresent(join(repository, file))?.toString();
    if (installFrom !== undefined && earlier !== undefined && sameButForSource(earlier, text))
      write(session, join(repository, file), text);
    else writeNewFiles(session, repository, new Map([[file, Buffer.from(text)]]));
    if (warning) session.complain(warning);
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
  const project = resolve(target);
  const workflow =
    ci && makeWorkflow({ service: ci, repository: project, project, prover: 'packaged', installFrom });
  if (workflow) files.set(workflow.file, Buffer.from(workflow.text));
  writeNewFiles(session, project, files);
  if (workflow?.warning) session.complain(workflow.warning);
  if (!session.flags.json) session.print(`Now run: ${target === '.' ? '' : `cd ${target} && `}cert`);
  return EXIT.ok;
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
  for (const [name, content] of missing) write(session, join(directory, name), content);
}

function write(session: Session, path: string, content: Buffer | string): void {
  const file = relative(session.cwd, path);
  writeFile(path, content);
  session.answer({ type: 'wrote', file }, () => `wrote ${file}`);
}
