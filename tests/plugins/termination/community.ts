import { spawn } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname, join, relative } from 'node:path';
import fastGlob from 'fast-glob';
import { cliquesIn, withMeasures, type Clique } from '../../../plugins/termination/analysis/definitions.js';
import { OPTIONS } from '../../../plugins/termination/options.js';
import { search } from '../../../plugins/termination/search.js';
import * as api from '../../../src/plugin/index.js';
import { seeded } from '../../support/random.js';

const { lisp } = api;
/** A certificate lists every book under it, so a small one means a quick replay. */
const LARGEST_CERTIFICATE = 100_000;
/** CCG's own time limit does not stop all of its analysis. */
const CPU_SECONDS = 240;
const CCG_SECONDS = 20;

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

  constructor(cwd: string) {
    const command = `ulimit -t ${CPU_SECONDS}; exec "$0" 2>&1`;
    const env = { ...process.env, ACL2_CUSTOMIZATION: 'NONE' };
    this.#child = spawn('sh', ['-c', command, process.env.ACL2 ?? 'acl2'], { cwd, env });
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

/** Who finds a measure for a definition once its own is gone. `undefined` if it cannot be replayed as it is. */
export async function compareOn({ path, index }: { path: string; index: number }, withCcg = true) {
  const original = cliquesIn(read(path))[index]!;
  const forms = without(path, original, 'MEASURE');
  const clique = cliquesIn(forms)[index]!;
  const portcullis = [path.replace(/lisp$/, 'acl2'), join(dirname(path), 'cert.acl2')].find(fs.existsSync);
  const commands = portcullis ? read(portcullis).filter((form) => api.headOf(form) !== 'CERTIFY-BOOK') : [];
  const replay = api.replayUpTo(forms, clique.form);
  const live = new LiveAcl2(dirname(path));
  const undo = lisp`(acl2::ubu! 'acl2::before-the-definition)`;
  const passes = async (event: api.Datum, before: api.Datum[] = []) => {
    const trial = { event: lisp`(acl2::with-prover-step-limit 2000000 ${event})` };
    return (
      (await api.runTrials(live, { forms: [undo, ...before] }, [trial])).outcomes.get(trial)?.passed === true
    );
  };
  try {
    const isNew = lisp`(acl2::not (acl2::logical-namep '${clique.members[0]!.name} (acl2::w acl2::state)))`;
    const { output } = await live.run({
      forms: [
        replay[0]!,
        ...commands,
        ...replay,
        lisp`(acl2::deflabel acl2::before-the-definition)`,
        api.printAnswer('new', isNew),
      ],
    });
    if (api.symbolName(api.readAnswer(output, 'new')) !== 'T') return undefined;
    if (!(await passes(withMeasures(original, measuresOf(original) as api.Form[])))) return undefined;
    const unaided = await passes(unmeasured(clique));
    const probe = { run: (request) => live.run({ forms: [undo, ...request.forms.slice(replay.length)] }) };
    const finding = await search(forms, clique, probe, api.readOptions(OPTIONS, {}));
    const { outcome } = finding;
    const plugin = outcome.kind === 'solved' && !outcome.solution.proposal.guardTests;
    // CCG takes no hints, and has its own relation.
    const bare = cliquesIn(without(path, original, 'MEASURE', 'HINTS', 'WELL-FOUNDED-RELATION'))[index]!;
    const loaded =
      withCcg &&
      (await live.run({
        forms: [
          undo,
          lisp`(acl2::include-book "acl2s/ccg/ccg" :dir :system :ttags :all :load-compiled-file acl2::nil)`,
          lisp`(acl2::set-ccg-time-limit ${CCG_SECONDS})`,
          lisp`(acl2::set-termination-method :ccg)`,
          api.printAnswer('method', lisp`(acl2::get-termination-method (acl2::w acl2::state))`),
        ],
      }));
    const ccgRan = !!loaded && api.keywordName(api.readAnswer(loaded.output, 'method')) === 'CCG';
    const trial = { event: unmeasured(bare) };
    const ccg =
      ccgRan && (await api.runTrials(live, { forms: [] }, [trial])).outcomes.get(trial)?.passed === true;
    return {
      unaided,
      plugin,
      ccg,
      ccgRan,
      finding,
      original: measuresOf(original).map((form) => api.flatText(form!)),
    };
  } finally {
    live.close();
  }
}
