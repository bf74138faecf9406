import { expect } from 'vitest';
import { Project } from '../../support/project.js';

export async function template() {
  const project = new Project();
  expect((await project.cert(['init', 'defdata'])).code).toBe(0);
  return project;
}

/** A book that uses defdata, with its first form on line 3. */
export const book = (...forms: string[]) =>
  ['(in-package "ACL2S")', '(include-book "acl2s/defdata/top" :dir :system :ttags :all)', ...forms].join(
    '\n',
  );
