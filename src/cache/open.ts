import type { Project } from '../build/project.js';
import type { Problem } from '../report/diagnostic.js';
import { Cache } from './cache.js';
import { DirectoryStore } from './directory-store.js';

export function openCache(project: Project, warn: (problem: Problem) => void): Cache {
  return new Cache(new DirectoryStore(project.cacheDirectory), project.cacheMaxBytes, warn);
}
