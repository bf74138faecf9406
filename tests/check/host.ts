import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { Checker } from '../../src/check/checker.js';
import type { CheckHost, CheckSubject } from '../../src/check/names/host.js';
import {
  headOf,
  itemsOf,
  keywordValue,
  readForms,
  Source,
  walk,
  type Plugin,
} from '../../src/plugin/index.js';

export interface HostOptions extends Partial<
  Pick<CheckHost, 'acl2Version' | 'severities' | 'stateDirectory'>
> {
  systemBooks?: string;
}

const digestOf = (file: string) =>
  fs.existsSync(file) ? createHash('sha256').update(fs.readFileSync(file)).digest('hex') : undefined;

/** The real checker over the files in a directory, in this process, so that tests can watch it and be quick. */
export function checkerIn(root: string, plugins: Plugin[], options: HostOptions = {}) {
  const subjects = new Map<string, CheckSubject | undefined>();
  const read: string[] = [];

  function references(file: string, head: string) {
    const found: { path: string; file: string; offset: number }[] = [];
    for (const top of fs.existsSync(file) ? readForms(new Source(file, fs.readFileSync(file))) : []) {
      walk(top, (form) => {
        const name = itemsOf(form)[1];
        if (headOf(form) !== head || name?.kind !== 'string') return headOf(form) !== 'QUOTE';
        const directory = keywordValue(itemsOf(form), 'DIR') ? options.systemBooks! : dirname(file);
        found.push({ path: resolve(directory, name.value), file, offset: form.start });
      });
    }
    return found;
  }

  function scan(path: string): CheckSubject | undefined {
    const file = `${path}.lisp`;
    const digest = digestOf(file);
    if (!digest) return undefined;
    const source = new Source(file, fs.readFileSync(file));
    const portcullis = [`${path}.acl2`, join(dirname(path), 'cert.acl2')].filter(fs.existsSync).slice(0, 1);
    for (const loader of portcullis)
      portcullis.push(...references(loader, 'LD').map((loaded) => loaded.path));
    return {
      digest,
      text: {
        ...{ path, name: relative(root, path), params: {} },
        get source() {
          read.push(relative(root, path));
          return source;
        },
        get forms() {
          return readForms(source);
        },
        mentions: (word) => source.text().toLowerCase().includes(word),
      },
      portcullis: portcullis.map((loaded) => ({ file: loaded, digest: digestOf(loaded) })),
      includes: [...portcullis, file]
        .flatMap((includer) => references(includer, 'INCLUDE-BOOK'))
        .map(({ path: book, ...place }) => ({ book, ...place, certain: true })),
    };
  }

  const checker = new Checker({
    plugins: plugins.map((plugin) => ({ plugin, identity: `${plugin.name} ${plugin.version}` })),
    acl2Version: options.acl2Version,
    severities: options.severities ?? {},
    stateDirectory: options.stateDirectory ?? join(root, '.cert'),
    subject: (path) => {
      if (!subjects.has(path)) subjects.set(path, scan(path));
      return subjects.get(path);
    },
  });
  return {
    check: (book: string) => checker.check(resolve(root, book)),
    save: () => checker.save(),
    /** Makes it look at the files again. */
    rescan: () => subjects.clear(),
    /** The books whose text the checker asked for. */
    read,
  };
}
