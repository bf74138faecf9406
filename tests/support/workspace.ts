import { Workspace } from '../../src/engine/workspace.js';
import type { Project } from './project.js';

/** The graph of every book in the project, resolved with no prover. */
export async function graphOf(project: Project, env = {}) {
  const workspace = await Workspace.open({ cwd: project.root, cache: false, env }, { prover: false });
  const books = await workspace.graph.add((await workspace.targets()).books);
  return {
    workspace,
    books,
    named: (name: string) => books.find(({ path }) => path === project.path(name))!,
  };
}
