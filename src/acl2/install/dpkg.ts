import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { orNothing, readIfPresent } from '../../system/files.js';

const DPKG_INFO = '/var/lib/dpkg/info';

/** The MD5 sums that Debian's packages list for sources and certificates, by their paths in `directory`. */
export function packagedChecksums(directory: string): Map<string, string> {
  const lists = (orNothing(() => readdirSync(DPKG_INFO)) ?? []).filter((name) =>
    /^acl2.*\.md5sums$/.test(name),
  );
  const text = lists.map((name) => readIfPresent(join(DPKG_INFO, name))?.toString()).join('\n');
  const lines = text.matchAll(/^([0-9a-f]{32}) +usr\/share\/acl2-[^/]+\/books\/(.*\.(?:lisp|cert))$/gm);
  return new Map([...lines].map(([, sum, path]) => [join(directory, path!), sum!]));
}
