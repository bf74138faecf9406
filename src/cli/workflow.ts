import { readFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { ProblemError, type Diagnostic } from '../diagnostics/diagnostic.js';
import { isInside, readIfPresent, realPath, statOf } from '../system/files.js';
import { DISTRIBUTION } from '../version.js';

const WORKFLOWS = { github: '.github/workflows/cert.yml', gitlab: '.gitlab-ci.yml' };
export type Service = keyof typeof WORKFLOWS;

export interface WorkflowRequest {
  readonly service: Service;
  readonly repository: string;
  readonly project: string;
  readonly prover: 'packaged' | 'pinned';
  /** What the user gave to `--install-from`. */
  readonly installFrom?: string;
}

export interface Workflow {
  /** Relative to the repository. */
  readonly file: string;
  readonly text: string;
  /** Says why a runner may be unable to install cert. */
  readonly warning?: Diagnostic;
}

export function makeWorkflow(request: WorkflowRequest): Workflow {
  const { service, repository, project, prover, installFrom } = request;
  // scripts/prepare.js records where this copy came from.
  const origin = readIfPresent(join(DISTRIBUTION, 'origin.txt'))?.toString().trim() ?? '';
  const source = installFrom === undefined ? origin : asNpmSource(installFrom, request);
  const values: Record<string, string> = { SOURCE: source, PROJECT: relative(repository, project) || '.' };
  const text = readFileSync(join(DISTRIBUTION, '../templates/ci', `${service}.yml`), 'utf8')
    .replace(/^ *#if (\w+)\n([^]*?)^ *#end\n/gm, (_, kind, lines: string) => (kind === prover ? lines : ''))
    .replace(/__(SOURCE|PROJECT)__/g, (_, name: string) => JSON.stringify(values[name]));
  const file = WORKFLOWS[service];
  return { file, text, warning: warningFor(source, file) };
}

/** Whether two workflows differ in nothing but where they install cert from. */
export function sameButForSource(first: string, second: string): boolean {
  const withoutSource = (text: string): string => text.replace(/^( *CERT_SOURCE:) "[^"\n]*"$/m, '$1');
  return withoutSource(first) === withoutSource(second);
}

function warningFor(source: string, file: string): Diagnostic | undefined {
  const warning = (message: string): Diagnostic => ({
    severity: 'warning',
    code: 'ci-source',
    message,
    help: `Set CERT_SOURCE in ${file} to a public git URL of cert, or to a tarball from "npm pack" that you commit, such as ./acl2-cert.tgz. See docs/ci.md.`,
  });
  if (source === '') return warning('the workflow does not know where to install cert from');
  if (/^((git\+)?file:|\/)/.test(source))
    return warning(`the workflow installs cert from ${source}, which only this machine has`);
  if (source.startsWith('git+ssh:'))
    return warning(`the workflow installs cert from ${source}, for which a runner may need an ssh key`);
  return undefined;
}

/** Spells a source so that npm cannot take it for the name of a package, which anyone could publish. */
function asNpmSource(given: string, { repository, project }: WorkflowRequest): string {
  const refuse = (message: string, help: string): never => {
    throw new ProblemError({ code: 'usage', message: `--install-from ${message}`, help });
  };
  if (/^(git\+)?https?:\/\/[^/]*@/.test(given))
    refuse('has a password or a token in its URL', 'The workflow is committed, so leave it out.');
  if (/^[\w.-]+@[\w.-]+:/.test(given)) return `git+ssh://${given}`;
  if (/^(ssh:|(https?|file):.*\.git(#|$))/.test(given)) return `git+${given}`;
  if (/^(git\+\w+|git|https?|file|github|gitlab|bitbucket):./.test(given)) return given;
  const help = '"npm pack" in a clone of cert makes one.';
  if (!/\.(tgz|tar\.gz)$/.test(given)) refuse(`needs a URL or a tarball, and "${given}" is neither`, help);
  if (!statOf(given)?.isFile()) refuse(`names the tarball "${given}", but there is no such file`, help);
  const tarball = realPath(resolve(given));
  return isInside(repository, tarball) ? `./${relative(project, tarball)}` : tarball;
}
