import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { orNothing } from '../system/files.js';

/** A root may be a home directory, and advice is not worth minutes. */
const MAX_DIRECTORIES = 5000;

/** The files below a directory whose names match, shallowest first. Hidden directories are left out. */
export function filesBelow(top: string, matches: (name: string) => boolean): string[] {
  const found: string[] = [];
  const directories = [top];
  for (const directory of directories) {
    const entries = orNothing(() => readdirSync(directory, { withFileTypes: true })) ?? [];
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
      if (!entry.isDirectory()) {
        if (matches(entry.name)) found.push(join(directory, entry.name));
      } else if (directories.length < MAX_DIRECTORIES) directories.push(join(directory, entry.name));
    }
  }
  return found;
}
