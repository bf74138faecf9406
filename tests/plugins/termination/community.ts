import { spawn } from 'node:child_process';
import * as fs from 'node:fs';
import { basename, dirname, join, relative, sep } from 'node:path';
import fastGlob from 'fast-glob';
import { cliquesIn, withMeasures, type Clique } from '../../../plugins/termination/analysis/definitions.js';
import { OPTIONS } from '../../../plugins/termination/options.js';
import { search } from '../../../plugins/termination/search.js';
import * as api from '../../../src/plugin/index.js';
import { stockAcl2 } from '../../support/acl2.js';
import { temporaryDirectory } from '../../support/project.js';
import { seeded } from '../../support/random.js';

const { lisp } = api;
/** A certificate lists every book under it, so a small one means a quick replay. */
const LARGEST_CERTIFICATE = 20_000;
/** For one ACL2 process. CCG's own time limit does not stop all of its analysis. */
const CPU_SECONDS = 60;
/** For the proof with the book's own measure, and for CCG's whole analysis. */
const SECONDS = 8;

const read = (path: string, bytes = fs.readFileSync(path)) => api.readForms(new api.Source(path, bytes));
const measuresOf = ({ members }: Clique) =>
  members.map(({ form }) => api.xargOf(api.readDefinition(form)!, 'MEASURE'));

/** The definitions with a `:measure` in the certified books, in the order that a seed gives. */
export function shuffledDefinitions(systemBooks: string, seed: number) {
  const certificates = fastGlob.sync('**/*.cert', { cwd: systemBooks, absolute: true }).sort();
  const all = certificates.flatMap((certificate) => {
    const path = certificate.replace(/cert$/, 'lisp');
    if (fs.statSync(certificate).size > LARGEST_CERTIFICATE || !fs.existsSync(path)) return [];
    const bytes = fs.readFileSync(path);
    if (!/:measure/i.test(bytes.toString('latin1'))) return [];
    return cliquesIn(read(path, bytes)).flatMap((clique, index) =>
      // (:? x) stands for the measure of an earlier, local definition.
      measuresOf(clique).every((measure) => measure && !api.keywordName(api.itemsOf(measure)[0]))
        ? [{ path, index, title: `${relative(systemBooks, path)} ${api.textOf(clique.members[0]!.name)}` }]
        : [],
    );
  });
  const { next } = seeded(seed);
  return all.map((definition) => ({ ...definition, rank: next() })).sort((a, b) => a.rank - b.rank);
}

/** One ACL2 for all the probes about a definition, so that its book is replayed only once. */
class LiveAcl2 {
  #child;
  #output = '';
  #isOver = false;
  #wake = () => {};

  constructor(launcher: string, cwd: string) {
    const command = `ulimit -t ${CPU_SECONDS}; exec "$0" 2>&1`;
    const env = { ...process.env, ACL2_CUSTOMIZATION: 'NONE' };
    this.#child = spawn('sh', ['-c', command, launcher], { cwd, env });
    this.#child.stdin.on('error', () => {});
    this.#child.stdout.setEncoding('latin1').on('data', (text) => ((this.#output += text), this.#wake()));
    this.#child.on('close', () => ((this.#isOver = true), this.#wake()));
  }

  async run({ forms }: api.ProbeRequest) {
    this.#output = '';
    this.#child.stdin.write(api.printFile([...forms, lisp`(acl2::cw "~%@end-of-~s0~%" "probe")`]));
    // After an error in raw Lisp, ACL2 may drop the input that it has not read, and would wait for ever.
    const isDone = () => /^@end-of-probe|ABORTING from raw Lisp/m.test(this.#output.slice(-100_000));
    while (!isDone() && !this.#isOver) await new Promise<void>((resolve) => (this.#wake = resolve));
    const finished = this.#output.includes('\n@end-of-probe');
    if (!finished) this.close();
    return { output: this.#output, finished };
  }

  close() {
    this.#isOver = true;
    this.#child.kill('SIGKILL');
  }
}

/** The text of a book, with some options of one definition blanked out. */
function without(path: string, clique: Clique, ...keywords: string[]) {
  const bytes = fs.readFileSync(path);
  for (const { form } of clique.members) {
    const { xargs } = api.readDefinition(form)!;
    for (const [key, value] of api.separateKeywords(xargs).pairs)
      if (keywords.includes(api.keywordName(key)!)) bytes.fill(' ', key.start, value.end);
  }
  return read(path, bytes);
}

/** A definition with nothing to prove but termination, and no measure. */
function unmeasured(clique: Clique): api.Code {
  const text = api.print(
    withMeasures(
      clique,
      clique.members.map(() => lisp`:none`),
    ),
  );
  return { kind: 'code', text: text.replaceAll(':measure :none', '') };
}

/** Saves an ACL2 that has CCG loaded, which takes longer than most of its analyses. Returns its launcher. */
export async function saveAcl2WithCcg() {
  const directory = temporaryDirectory();
  const script = `(include-book "acl2s/ccg/ccg" :dir :system :ttags :all :load-compiled-file nil)
:q
(save-exec "with-ccg" nil)`;
  const output = await stockAcl2(script, directory);
  const launcher = join(directory, 'with-ccg');
  if (!fs.existsSync(launcher)) throw new Error(`ACL2 saved no image:\n${output.slice(-2000)}`);
  return launcher;
}

/** A book's path in a private copy of its directory. Links stand for all else, so that relative includes still work. */
function privateCopy(systemBooks: string, path: string) {
  let [from, to] = [systemBooks, temporaryDirectory()];
  const steps = relative(systemBooks, dirname(path)).split(sep).filter(Boolean);
  for (const step of [...steps, undefined]) {
    for (const name of fs.readdirSync(from).filter((each) => each !== step)) {
      const [source, target] = [join(from, name), join(to, name)];
      if (step === undefined && fs.statSync(source, { throwIfNoEntry: false })?.isFile())
        fs.cpSync(source, target, { dereference: true, preserveTimestamps: true });
      else fs.symlinkSync(source, target);
    }
    if (step === undefined) break;
    [from, to] = [join(from, step), join(to, step)];
    fs.mkdirSync(to);
  }
  return join(to, basename(path));
}

/** Replays a book up to a definition. Returns how many errors that gave, or `undefined` if the definition is not new there. */
async function replay(acl2: LiveAcl2, path: string, forms: readonly api.Form[], clique: Clique) {
  // Debian leaves out the files that define packages, so the portcullis is run from the certificate.
  const portcullis = lisp`(er-progn (chk-certificate-file ${path} ${`${dirname(path)}/`} 'include-book 'top state
    '((:uncertified-okp . t) (:defaxioms-okp . t) (:skip-proofs-okp . t)) t) (value :invisible))`;
  const isNew = lisp`(acl2::and (acl2::equal (acl2::current-package acl2::state) ${api.packageOfBook(forms)!})
    (acl2::not (acl2::logical-namep '${clique.members[0]!.name} (acl2::w acl2::state))))`;
  const { output } = await acl2.run({
    forms: [
      lisp`(set-inhibit-output-lst '(proof-tree prove warning observation event))`,
      lisp`(set-ld-skip-proofsp t state)`,
      portcullis,
      ...api.replayUpTo(forms, clique.form),
      lisp`(acl2::deflabel acl2::before-the-definition)`,
      api.printAnswer('new', isNew),
    ],
  });
  return api.symbolName(api.readAnswer(output, 'new')) === 'T' ? api.errorsIn(output).length : undefined;
}

const UNDO = lisp`(acl2::ubu! 'acl2::before-the-definition)`;

async function submit(acl2: LiveAcl2, forms: api.Datum[], event: api.Datum, steps?: number) {
  const trial = steps
    ? { event: lisp`(acl2::with-prover-step-limit ${steps} ${event})`, seconds: SECONDS }
    : { event };
  const { outcomes, finished } = await api.runTrials(acl2, { forms }, [trial]);
  const { passed = false, output = '' } = outcomes.get(trial) ?? {};
  return { passed, ranOut: !passed && (!finished || /time[\s-]+limit|out\s+of\s+time/i.test(output)) };
}

/** Who finds a measure for a definition once its own is gone. `undefined` if one of the two cannot replay its book. */
export async function compareOn(
  { path, index }: { path: string; index: number },
  systemBooks: string,
  ccgLauncher: string,
) {
  const original = cliquesIn(read(path))[index]!;
  const forms = without(path, original, 'MEASURE');
  const clique = cliquesIn(forms)[index]!;
  // Only the installed prover may run among the installed books.
  const copy = privateCopy(systemBooks, path);
  const stock = new LiveAcl2(process.env.ACL2 ?? 'acl2', dirname(path));
  const withCcg = new LiveAcl2(ccgLauncher, dirname(copy));
  try {
    const errors = await replay(stock, path, forms, clique);
    const control = withMeasures(original, measuresOf(original) as api.Form[]);
    if (errors === undefined || !(await submit(stock, [], control, 1_000_000)).passed) return undefined;
    if ((await replay(withCcg, copy, forms, clique)) !== errors) return undefined;

    // CCG takes no hints, and has its own relation.
    const bare = cliquesIn(without(path, original, 'MEASURE', 'HINTS', 'WELL-FOUNDED-RELATION'))[index]!;
    const settings = [lisp`(acl2::set-ccg-time-limit ${SECONDS})`, lisp`(acl2::set-termination-method :ccg)`];
    const ccg = await submit(withCcg, settings, unmeasured(bare));
    const unaided = await submit(stock, [UNDO], unmeasured(clique), 30_000);
    const { length } = api.replayUpTo(forms, clique.form);
    const probe = { run: (request) => stock.run({ forms: [UNDO, ...request.forms.slice(length)] }) };
    const { outcome } = await search(forms, clique, probe, api.readOptions(OPTIONS, {}));
    // A change to the body is no measure for the function as it was written.
    const solution =
      outcome.kind === 'solved' && !outcome.solution.proposal.guardTests ? outcome.solution : undefined;
    return {
      unaided: unaided.passed,
      plugin: solution !== undefined,
      measureAlone: solution?.support.length === 0,
      ccg: ccg.passed,
      ccgRanOut: ccg.ranOut,
      outcome: outcome.kind,
    };
  } finally {
    stock.close();
    withCcg.close();
  }
}
