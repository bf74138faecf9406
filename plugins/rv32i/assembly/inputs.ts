import { dirname, join, normalize } from 'node:path';
import type { ToolResult } from 'acl2-cert/plugin';

/** The files that a tool includes, recorded so that a change to one builds the image again. */
export class IncludedFiles {
  readonly #recorded = new Set<string>();

  /** Paths are as the tool prints them: absolute, or from the directory of the source. */
  constructor(
    private readonly readFile: (path: string) => Buffer | undefined,
    private readonly searched: readonly string[],
  ) {}

  /**
   * Runs a tool until every file that it reads was recorded beforehand, so that no edit can slip between.
   * `filesRead` gives the files of one run.
   */
  async settle(
    run: () => Promise<ToolResult>,
    filesRead: (result: ToolResult) => readonly string[],
  ): Promise<ToolResult> {
    for (;;) {
      const before = this.#recorded.size;
      const result = await run();
      this.record(filesRead(result));
      if (this.#recorded.size === before) return result;
    }
  }

  /** Also records where else a search could find each file, since a new file there might win. */
  record(files: readonly string[]): void {
    const paths = files.map((file) => normalize(file));
    const directories = [...new Set(['.', ...this.searched, ...paths.map((path) => dirname(path))])].map(
      (directory) => join(directory, '/'),
    );
    const nearby = directories.filter(
      (directory) => !directory.startsWith('/') || this.searched.some((own) => directory.startsWith(own)),
    );
    for (const path of paths) {
      const names = directories.flatMap((directory) =>
        path.startsWith(directory) ? [path.slice(directory.length)] : [],
      );
      const rivals = [...(path.startsWith('/') ? [] : [path]), ...names].flatMap((name) =>
        nearby.map((directory) => join(directory, name)),
      );
      for (const file of [path, ...rivals]) {
        if (!this.#recorded.has(file)) this.readFile(file);
        this.#recorded.add(file);
      }
    }
  }
}

/** The files after the colon of a make rule. */
export function prerequisites(rule: string): string[] {
  const words = rule.replaceAll('\\\n', ' ').match(/(?:\\[ \t]|\S)+/g) ?? [];
  return words.slice(1).map((word) => word.replace(/\\([ \t#])|\$(\$)/g, '$1$2'));
}
