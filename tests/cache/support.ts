import { once } from 'node:events';
import * as fs from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { Project as CoreProject } from '../../src/state/project.js';
import { openCache } from '../../src/cache/open.js';
import type { Problem } from '../../src/diagnostics/diagnostic.js';
import { digestOf } from '../../src/system/digest.js';
import { startNginx, type NginxOptions } from '../support/nginx.js';
import { temporaryDirectory } from '../support/project.js';

export async function nginx(options?: NginxOptions) {
  const server = await startNginx(options);
  onTestFinished(server.stop);
  return server;
}

/** A loopback server that misbehaves as the test says. Returns its URL. */
export async function serve(listener: RequestListener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

export const entry = (name: string, content: string | Buffer = `contents of ${name}`) => ({
  key: digestOf(name),
  label: name,
  data: { name },
  files: [{ name: `${name}.cert`, content: Buffer.from(content) }],
});

/** The cache as a build opens it, on a machine with nothing but these variables and this config. */
export async function machine(env: Record<string, string | undefined> = {}, cacheConfig: object = {}) {
  const home = temporaryDirectory();
  fs.writeFileSync(join(home, 'cert.config.yaml'), JSON.stringify({ cache: cacheConfig }));
  const project = await CoreProject.open({ cwd: home, env: { HOME: home, ...env } });
  const warnings: Problem[] = [];
  const cache = await openCache(project, (problem) => warnings.push(problem));
  return {
    cache,
    warnings,
    home,
    directory: project.cacheDirectory,
    codes: () => warnings.map(({ code }) => code),
  };
}

export function filesUnder(directory: string) {
  return fs
    .readdirSync(directory, { recursive: true, encoding: 'utf8' })
    .map((name) => join(directory, name))
    .filter((path) => fs.lstatSync(path).isFile());
}

/** Asks for a heap of 2 GB and 7 minutes. The macros stand in for those of the community books. */
export const LIMITS = `(defmacro set-max-mem (bytes) (list 'value-triple bytes))
(defmacro set-max-time (minutes) (list 'value-triple minutes))
(set-max-mem (* 2 (expt 2 30)))
(set-max-time 7)`;
