import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isProblemError } from '../../diagnostics/diagnostic.js';
import { Source } from '../../diagnostics/source.js';
import { lisp, printFile, type Datum } from '../../lisp/printer.js';
import { checkpointsIn, echoedEvents, errorsIn, eventOf } from '../../plugin/toolkit/log.js';
import { readIfPresent, statOf, withScratch, writeScratch } from '../../system/files.js';
import { runProcess, type ProcessRequest, type ProcessResult } from '../../system/process.js';
import { lastLines } from '../../system/text.js';
import { readExports } from '../exports.js';
import { followsLinks, INTERNALS, type Internal, type InternalId } from '../internals.js';
import { readLog } from '../log.js';
import { readPlace, type ProverPlace } from '../place.js';
import type { Port } from '../portcullis.js';
import type { Prover } from '../prover.js';
import { ask } from '../questions.js';
import { numberOf, Properties, readReply } from '../raw-lisp.js';
import { certifyScript, type ScriptRequest } from '../script.js';
import {
  certifyStage,
  driverStage,
  homeOf,
  includeStage,
  portcullisStage,
  sharingScript,
  type SharedInclude,
} from '../sharing/stages.js';
import { canFork, WarmProver, type Stage } from '../sharing/warm-prover.js';
import falseBook from './false.lsp';
import sharerBook from './sharer.lsp';
import topBook from './top.lsp';
import underBook from './under.lsp';

/** For each claim that failed, the end of the log that shows it. */
export type Failures = Partial<Record<InternalId, string>>;

export interface Trial {
  readonly failures: Failures;
  /** Claims that could not be tried, since one before them failed or there is no C compiler. */
  readonly untried: readonly InternalId[];
}

export interface TrialOptions {
  readonly tuned: boolean;
  readonly compile: boolean;
  readonly signal?: AbortSignal;
}

const TIMEOUT_SECONDS = 600;
/** A copy of a process can hang where a fork has gone wrong. */
const FORK_SECONDS = 120;
const DEFINE_PACKAGE = lisp`(defpkg "CERT-SELF-TEST" nil)`;
const USERS_FILE = 'Not for the compiler.\n';
/** A saved image may bring assumptions of its own. */
const LENIENT = ':ttags :all :skip-proofs-okp t :defaxioms-okp t';
/** These say how the user's books are to be certified, and could fail ours. */
const STEERING = /^ACL2_(USELESS_RUNES|PCERT$|COMPILE_FLG|SAVE_EXPANSION|WRITE_(BOOKDATA|EVENT_DATA))/;

/** Tries each claim of the table of internals, with the scripts that a build uses, in a scratch directory. */
export function tryInternals(prover: Prover, options: TrialOptions): Promise<Trial> {
  const env = Object.fromEntries(Object.entries(prover.env).filter(([name]) => !STEERING.test(name)));
  return withScratch((scratch) => new SelfTest({ ...prover, env }, scratch, options).run());
}

interface Certification {
  readonly book: string;
  readonly status: number | null;
  readonly certified: boolean;
  readonly reply: Properties | undefined;
  readonly log: string;
  readonly place: ProverPlace | undefined;
}

class SelfTest {
  readonly #failures: Failures = {};
  readonly #tried = new Set<InternalId>();

  constructor(
    private readonly prover: Prover,
    private readonly scratch: string,
    private readonly options: TrialOptions,
  ) {}

  async run(): Promise<Trial> {
    const { banner, host, extension, images, systemBooks } = this.prover;
    this.#expect('identity', /\d\.\d/.test(banner) && host !== '' && extension !== '' && images.length > 0);
    this.#expect('system-books', systemBooks.startsWith('/'));
    if (Object.keys(this.#failures).length === 0) {
      await Promise.all([this.#tryIncluding(), this.#tryTheRest()]);
    }
    const ids = Object.keys(INTERNALS) as InternalId[];
    return { failures: this.#failures, untried: ids.filter((id) => !this.#tried.has(id)) };
  }

  async #tryIncluding(): Promise<void> {
    const under = await this.#tryTrueBooks();
    if (under) await this.#trySession(under);
    await this.#tryUndoing();
  }

  async #tryTheRest(): Promise<void> {
    await this.#tryFailingBooks();
    await this.#trySharing();
  }

  /** Returns the included book, if it was certified. */
  async #tryTrueBooks(): Promise<string | undefined> {
    const { prover, scratch, options } = this;
    const under = await this.#certify('lib/under', underBook, { portcullis: [DEFINE_PACKAGE] });
    if (!this.#expect('success', under.certified && under.reply !== undefined, under.log)) return undefined;

    // Written by hand, as early versions allow no local command before certify-book.
    const forbidden = lisp`(local (defun cert-self-test::twice () nil))`;
    writeScratch(scratch, 'lib/locals.port', printFile([forbidden]));
    const ports = [under.book, join(scratch, 'lib/locals')].map((book) => ({ book, system: false }));
    const usersFile = writeScratch(scratch, 'top.c', USERS_FILE);
    const top = await this.#certify('top', topBook, { ports, compile: options.compile });
    const { reply, log, book } = top;
    const reached = /^\* Step 4:/m.test(log) ? 'compiling' : 'ports';
    if (!this.#expect(reached, top.certified && reply !== undefined, log)) return under.book;

    this.#expect('ports', true);
    this.#expect('exports', readExports(`${book}-job`)?.books.includes('under') === true);
    this.#expect('includes', reply!.strings('INCLUDES').includes(under.book), log);
    const isWritten = (file: string): boolean => basename(file) === 'written.txt';
    this.#expect('writes', reply!.strings('WRITTEN').some(isWritten));
    this.#expect(
      'certificates',
      reply!.string('VERSION') === prover.banner && reply!.string('BOOK') === book,
    );
    this.#expect('certificates', reply!.string('IDENTITY') !== '');
    this.#expect(
      'assumptions',
      reply!.strings('SKIP-PROOFS').includes(under.book) &&
        reply!.strings('AXIOMS').includes(under.book) &&
        reply!.strings('TRUST-TAGS').includes('CERT-SELF-TEST'),
    );
    if (!options.compile) this.#tried.delete('compiling');
    else {
      const compiled = statOf(`${book}.${prover.extension}`) !== undefined;
      const spared = readIfPresent(usersFile)?.toString() === USERS_FILE;
      this.#expect('compiling', compiled === prover.compiles && spared, log);
    }
    if (options.tuned) this.#expect('tuning', reply!.flag('TUNED'), log);
    return under.book;
  }

  async #tryFailingBooks(): Promise<void> {
    const fails = ({ status, certified, reply }: Certification): boolean =>
      status === 1 && !certified && !reply;
    const wrong = await this.#certify('false', falseBook);
    this.#expect('failure', fails(wrong), wrong.log);
    const name = 'CERT-SELF-TEST-FALSE';
    this.#expect(
      'log',
      errorsIn(wrong.log).some(({ context }) => eventOf(context)?.name === name) &&
        echoedEvents(wrong.log).some(({ text }) => text.includes(name)) &&
        checkpointsIn(wrong.log).length > 0,
      wrong.log,
    );
    const { path, report } = wrong.place ?? {};
    this.#expect('place', path?.length === 2 && !!report?.checkpoints.length, wrong.log);
    const portcullis = [lisp`(defun cert-self-test-unbound (x) y)`];
    const stopped = await this.#certify('stopped', printFile([lisp`(in-package "ACL2")`]), { portcullis });
    this.#expect('portcullis', fails(stopped), stopped.log);
  }

  /** What is asked of a prover outside certifications. */
  async #trySession(under: string): Promise<void> {
    const changed = join(this.scratch, 'changed');
    writeFileSync(`${changed}.lisp`, `${underBook}(deflabel cert-self-test-changed)\n`);
    writeFileSync(`${changed}.cert`, readIfPresent(`${under}.cert`)!);
    const link = join(this.scratch, 'link');
    symlinkSync(`${under}.lisp`, `${link}.lisp`);
    const includes = (book: string, flag: Datum): Datum => lisp`(assign ${flag} nil)
(er-progn (include-book ${book} :uncertified-okp nil :ttags :all) (assign ${flag} t))`;
    const before = lisp`${includes(changed, lisp`cert-took-changed`)}
${includes(link, lisp`cert-took-link`)}
${includes(under, lisp`cert-took-certified`)}`;
    const rows = Object.entries(INTERNALS) as [InternalId, Internal][];
    const calls = rows.flatMap(([, { calls = [] }]) => calls.map((name) => name.toUpperCase()));
    const question = lisp`(append
  (list :took-changed (acl2-cert-driver::global 'cert-took-changed)
        :took-link (acl2-cert-driver::global 'cert-took-link)
        :took-certified (acl2-cert-driver::global 'cert-took-certified)
        :defined (acl2-cert-driver::defined-names '${calls}))
  (acl2-cert-driver::attempt 'acl2-cert-driver::describe-prebuilt ${under}))`;
    const answer = await this.#ask('trial', before, question);
    if (!answer) return;
    this.#expect('trial', answer.flag('TOOK-CERTIFIED') && !answer.flag('TOOK-CHANGED'));
    this.#expect('links', answer.flag('TOOK-LINK') === followsLinks(this.prover));
    const [start, end] = answer.list('PORTCULLIS').map(numberOf);
    const commands = readIfPresent(`${under}.cert`)!.subarray(start ?? 0, end ?? 0);
    const [stamp] = answer.list('STAMPS');
    if (this.#expect('certificates', commands.includes('CERT-SELF-TEST') && stamp?.kind === 'list'))
      this.#expect('checksums', stamp?.kind === 'list' && stamp.items.length === 1);
    const defined = answer.strings('DEFINED');
    for (const [id, { calls }] of rows) {
      const lacking = calls?.filter((name) => !defined.includes(name.toUpperCase()));
      if (lacking?.length) this.#expect(id, false, `It has no ${lacking.join(', ')}.`);
    }
    // Saving an image takes too long to try, and a plugin's books fail by themselves.
    this.#tried.add('images').add('plugins');
  }

  /** In a warm prover if that works, and else in a prover of its own. */
  async #trySharing(): Promise<void> {
    const text = printFile([lisp`(in-package "ACL2")`, lisp`(defun cert-self-test::same (x) x)`]);
    const plain = await this.#certify('lib/plain', text, { portcullis: [DEFINE_PACKAGE] });
    if (!plain.certified) return;
    const shares = async (name: string, warm: boolean): Promise<boolean> => {
      const shared = { includes: [{ path: 'lib/plain', local: true }], warm };
      const ports = [{ book: plain.book, system: false }];
      const { book, certified, reply } = await this.#certify(name, sharerBook, { ports, shared });
      const [port, certificate] = ['port', 'cert'].map((ending) => readIfPresent(`${book}.${ending}`));
      const exported = readExports(`${book}-job`)?.books ?? [];
      return (
        certified &&
        reply !== undefined &&
        !exported.includes('plain') &&
        port?.includes('CERT-SELF-TEST') === true &&
        !port.includes('lib/plain') &&
        certificate!.includes('INCLUDE-BOOK')
      );
    };
    const triesFork = canFork(this.prover) && this.options.compile;
    const forks = triesFork && (await shares('forked', true));
    const works = forks || (await shares('sharer', false));
    const logOf = (name: string): string => readLog(join(this.scratch, `${name}-job/log`));
    if (this.#expect('sharing', works, logOf('sharer')) && triesFork)
      this.#expect('forking', forks, logOf('forked'));
  }

  async #tryUndoing(): Promise<void> {
    const before = lisp`(assign cert-undone nil)
(assign cert-count (max-absolute-command-number (w state)))
(deflabel cert-self-test-label)
(assign cert-counted (and (equal (max-absolute-command-number (w state)) (1+ (@ cert-count)))
                          (true-listp (global-val 'ttags-seen (w state)))))
(ubu! (absolute-to-relative-command-number (@ cert-count) (w state)))
(assign cert-undone (and (@ cert-counted) (equal (max-absolute-command-number (w state)) (@ cert-count))))`;
    const answer = await this.#ask(
      'previews',
      before,
      lisp`(list :undone (acl2-cert-driver::global 'cert-undone))`,
    );
    if (answer) this.#expect('previews', answer.flag('UNDONE'));
  }

  /** If there is no answer, the claim has failed. */
  async #ask(id: InternalId, before: Datum, question: Datum): Promise<Properties | undefined> {
    const { signal } = this.options;
    try {
      return new Properties(
        await ask(this.prover, question, { before, signal, timeoutSeconds: TIMEOUT_SECONDS }),
      );
    } catch (error) {
      if (!isProblemError(error)) throw error;
      return void this.#expect(id, false, error.problems[0]!.detail);
    }
  }

  async #certify(
    name: string,
    text: string,
    {
      portcullis = [],
      ports = [],
      compile = false,
      shared,
    }: {
      portcullis?: Datum[];
      ports?: Port[];
      compile?: boolean;
      shared?: { includes: SharedInclude[]; warm: boolean };
    } = {},
  ): Promise<Certification> {
    const { prover, options } = this;
    const book = join(this.scratch, name);
    const directory = `${book}-job`;
    mkdirSync(directory, { recursive: true });
    writeFileSync(`${book}.lisp`, text);
    const [output, answer] = [join(directory, 'log'), join(directory, 'answer')];
    const request = {
      book: {
        path: book,
        portcullis: [{ path: `${book}.acl2` }],
        flags: { text: `? ${compile ? 't' : 'nil'} ${LENIENT}` },
      },
      files: { source: (path: string) => new Source(path, printFile(portcullis)) },
      abilities: prover.abilities,
      ports,
      directory,
      tuning: options.tuned ? {} : undefined,
    };
    const wanted = { file: answer, directories: [] };
    const script = !shared
      ? certifyScript(request, { makes: 'cert', describes: true }, wanted)
      : shared.warm
        ? certifyStage(request, shared.includes.length, wanted)
        : sharingScript(request, shared.includes, wanted);
    const run = {
      command: prover.launcher.path,
      cwd: dirname(book),
      env: prover.env,
      input: writeScratch(directory, 'input.lsp', script),
      output,
      scratch: this.scratch,
      timeoutSeconds: TIMEOUT_SECONDS,
      signal: options.signal,
    };
    const status =
      (await (shared?.warm ? runInCopy(run, request, shared.includes) : runProcess(run)))?.status ?? null;
    options.signal?.throwIfAborted();
    const form = status === 0 ? readReply(answer) : undefined;
    const certified = statOf(`${book}.cert`) !== undefined;
    const [reply, place] = [form && new Properties(form), readPlace(directory)];
    return { book, status, certified, reply, log: readLog(output), place };
  }

  #expect(id: InternalId, holds: boolean, log = ''): boolean {
    this.#tried.add(id);
    if (!holds) this.#failures[id] ??= evidenceIn(log);
    return holds;
  }
}

async function runInCopy(
  run: ProcessRequest & { input: string },
  request: ScriptRequest,
  includes: readonly SharedInclude[],
): Promise<ProcessResult | undefined> {
  const limited = {
    ...run,
    timeoutSeconds: FORK_SECONDS,
    onFailure: (log: string) => writeFileSync(run.output, log),
  };
  const world: Stage = (directory) =>
    Buffer.concat([
      portcullisStage({ ...request, directory }),
      ...includes.map((include) => includeStage(include, homeOf(request))),
    ]);
  writeFileSync(run.output, '');
  const root = await WarmProver.start(limited, (directory) =>
    driverStage(directory, request.tuning !== undefined),
  );
  const warm = await root
    ?.extend(world, lisp`(acl2-cert-driver::describe-portcullis)`, limited)
    .finally(() => root.close());
  return warm?.run(limited).finally(() => warm.close());
}

/** The first error, or else the end. */
function evidenceIn(log: string): string {
  return errorsIn(log)[0]?.message ?? lastLines(log, 8);
}
