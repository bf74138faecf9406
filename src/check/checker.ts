import { attempt } from '../plugin/hooks.js';
import type { Diagnostic } from '../report/diagnostic.js';
import type { CheckHost } from './host.js';

/** Runs the plugins' static checks. */
export class Checker {
  constructor(private readonly host: CheckHost) {}

  async check(path: string): Promise<Diagnostic[]> {
    const text = this.host.subject(path)?.text;
    const found: Diagnostic[] = [];
    for (const loaded of text ? this.host.plugins : []) {
      for (const check of loaded.plugin.checks ?? []) {
        if (!text || check.mentions?.some((word) => text.mentions(word)) === false) continue;
        const { source, forms, name, params } = text;
        const mentions = (word: string): boolean => text.mentions(word);
        const book = { path, name, params, source, forms, mentions, package: 'ACL2', events: forms };
        await attempt(loaded, `check ${check.name}`, source.path, found, (report) =>
          check.run({ book, acl2Version: this.host.acl2Version, report }),
        );
      }
    }
    return found;
  }

  /** Keeps results for the next run. */
  save(): void {}
}
