import * as fs from 'node:fs';
import { join } from 'node:path';
import { Project } from '../support/project.js';

/** A file that the first release (9caa8fa) wrote while it built `project/`. Never make these again. */
export const sample = (name: string) => join(import.meta.dirname, 'samples', name);

/** The sources of that project, with the build state that the release left. */
export function releasedProject() {
  const project = new Project().copy(join(import.meta.dirname, 'project'));
  for (const name of ['books.jsonl', 'generated.jsonl', 'last-build.json'])
    project.write({ [`.cert/${name}`]: fs.readFileSync(sample(name)) });
  return project;
}
