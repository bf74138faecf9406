import * as http from 'node:http';
import * as https from 'node:https';
import { Readable } from 'node:stream';
import { messageOf } from '../diagnostics/diagnostic.js';
import type { Digest } from '../system/digest.js';
import { errorCode } from '../system/files.js';
import { VERSION } from '../version.js';
import { MAX_ENTRY_BYTES } from './entry.js';
import { gather, piecesOf, StoreError, type Store, type Transfer } from './store.js';

/** Entries at `BASE/ac/KEY`, which a WebDAV server and bazel-remote's action cache can both serve. */
export class HttpStore implements Store {
  readonly name: string;
  readonly #base: URL;
  readonly #authorization: string | undefined;
  readonly #client: typeof http | typeof https;
  readonly #agent: http.Agent;

  constructor(base: URL, authorization?: string) {
    this.#base = base;
    this.#authorization = authorization;
    // Without the query, which may be a credential.
    this.name = base.origin + base.pathname.replace(/\/+$/, '');
    this.#client = base.protocol === 'https:' ? https : http;
    this.#agent = new this.#client.Agent({ keepAlive: true });
  }

  get(key: Digest, transfer?: Transfer): Promise<Buffer | undefined> {
    return this.#exchange('GET', key, transfer);
  }

  async has(key: Digest, transfer?: Transfer): Promise<boolean> {
    return (await this.#exchange('HEAD', key, transfer)) !== undefined;
  }

  async put(key: Digest, bytes: Buffer, transfer?: Transfer): Promise<void> {
    await this.#exchange('PUT', key, transfer, bytes);
  }

  close(): void {
    this.#agent.destroy();
  }

  /** The body of the answer, or `undefined` if there is no such entry. */
  async #exchange(
    method: string,
    key: Digest,
    transfer?: Transfer,
    body?: Buffer,
  ): Promise<Buffer | undefined> {
    const headers = {
      'user-agent': `acl2-cert/${VERSION}`,
      ...(this.#authorization && { authorization: this.#authorization }),
      ...(body && { 'content-type': 'application/octet-stream', 'content-length': body.length }),
    };
    let response: http.IncomingMessage | undefined;
    try {
      response = await new Promise<http.IncomingMessage>((resolve, reject) => {
        const url = `${this.name}/ac/${key}${this.#base.search}`;
        const options = { method, headers, agent: this.#agent, signal: transfer?.signal };
        const request = this.#client.request(url, options, resolve).on('error', reject);
        if (body) Readable.from(piecesOf(body, transfer), { highWaterMark: 1 }).pipe(request);
        else request.end();
      });
      const status = response.statusCode!;
      const missing = status === 404 && !body;
      if (!missing && (status < 200 || status > 299)) throw this.#refusal(method, status);
      const bytes = await gather(response, MAX_ENTRY_BYTES, transfer);
      return missing ? undefined : bytes;
    } catch (error) {
      response?.destroy();
      if (error instanceof StoreError) throw error;
      const code = errorCode(error);
      const fault = response ? 'broke off its answer' : `cannot be reached (${code ?? messageOf(error)})`;
      // A server may close an idle connection just as we use it again.
      throw new StoreError(fault, { transient: code === 'ECONNRESET' || code === 'EPIPE' });
    }
  }

  /** Nothing that the server wrote is quoted, as it may echo our credentials. */
  #refusal(method: string, status: number): StoreError {
    const message = `answered ${method} with ${status} ${http.STATUS_CODES[status] ?? ''}`.trimEnd();
    return new StoreError(message, {
      help: this.#adviceFor(method, status),
      transient: status >= 500,
      oneEntry: status === 413,
    });
  }

  #adviceFor(method: string, status: number): string | undefined {
    if (status === 401 || status === 403)
      return `${this.#authorization ? 'Check' : 'Set'} $CERT_REMOTE_TOKEN, or $CERT_REMOTE_USER and $CERT_REMOTE_PASSWORD.`;
    if (status >= 300 && status < 400) return 'Redirects are not followed. Name the final URL.';
    if (status === 413) return "Raise the server's limit: client_max_body_size in nginx.";
    if (method !== 'PUT' || status >= 500) return undefined;
    return status === 400
      ? 'If this is bazel-remote, start it with --disable_http_ac_validation.'
      : 'The server must accept PUT below ac/.';
  }
}
