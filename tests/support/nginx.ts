// The benchmark imports this file too, so it must not use vitest.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export interface NginxOptions {
  /** Requires this bearer token. */
  token?: string;
  /** Requires basic authentication. */
  basic?: { user: string; password: string };
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Starts nginx with WebDAV on a free loopback port. Entries land in `directory`. */
export async function startNginx({ token, basic }: NginxOptions = {}) {
  const home = fs.mkdtempSync(join(tmpdir(), 'cert-nginx-'));
  const port = await freePort();
  const temporaries = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'];
  fs.mkdirSync(join(home, 'data'));
  if (basic) fs.writeFileSync(join(home, 'users'), `${basic.user}:{PLAIN}${basic.password}\n`);
  fs.writeFileSync(
    join(home, 'nginx.conf'),
    `daemon off;
master_process off;
pid ${home}/pid;
events {}
http {
  ${temporaries.map((name) => `${name}_temp_path ${home}/${name};`).join('\n')}
  log_format brief '$request_method $status';
  access_log ${home}/access.log brief;
  server {
    listen 127.0.0.1:${port};
    location /cache/ {
      root ${home}/data;
      dav_methods PUT;
      create_full_put_path on;
      client_max_body_size 2g;
      log_not_found off;
      ${token ? `if ($http_authorization != "Bearer ${token}") { return 401; }` : ''}
      ${basic ? `auth_basic cert; auth_basic_user_file ${home}/users;` : ''}
    }
  }
}
`,
  );
  const child = spawn('nginx', ['-p', home, '-c', join(home, 'nginx.conf'), '-e', join(home, 'error.log')], {
    env: { PATH: `${process.env.PATH}:/usr/sbin` },
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  await once(child, 'spawn');
  const exited = once(child, 'exit');
  const stop = async () => {
    child.kill('SIGKILL');
    await exited;
    fs.rmSync(home, { recursive: true, force: true });
  };
  // It writes its pid once it listens.
  while (!fs.existsSync(join(home, 'pid'))) {
    if (child.exitCode !== null) {
      await stop();
      throw new Error('nginx did not start');
    }
    await sleep(10);
  }
  return {
    url: `http://127.0.0.1:${port}/cache`,
    directory: join(home, 'data/cache/ac'),
    /** Such as `GET 404`, in order. */
    requests: () => fs.readFileSync(join(home, 'access.log'), 'utf8').split('\n').slice(0, -1),
    stop,
  };
}
