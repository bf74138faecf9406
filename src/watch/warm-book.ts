import { dirname } from 'node:path';
import { bytesOf } from '../acl2/portcullis.js';
import { portcullisScript } from '../acl2/script.js';
import { LiveAcl2 } from '../acl2/session.js';
import { diagnose } from '../advice/diagnose.js';
import { asRead, describeFailure, outputOfLastEvent } from '../advice/locate.js';
import { surroundingsOf, type AdvisedBuild } from '../advice/surroundings.js';
import { toDiagnostic, type Diagnostic } from '../diagnostics/diagnostic.js';
import { textOf } from '../diagnostics/source.js';
import { PART, shortParts } from '../key/parts.js';
import { itemsOf } from '../lisp/form.js';
import { lisp, type Datum } from '../lisp/printer.js';
import { readForms } from '../lisp/reader.js';
import type { KeyedBook } from '../obtain/keyed-book.js';
import type { Launch } from '../obtain/launch.js';
import { commonPrefix, type DigestedForm } from '../scan/form-digests.js';
import { digestOfValue, type Digest } from '../system/digest.js';
import { makeScratchDirectory, removeDirectory, writeScratch } from '../system/files.js';

export interface Preview {
  readonly ok: boolean;
  /** How many forms ACL2 had to run. */
  readonly forms: number;
  readonly problem?: Diagnostic;
}

/** The world after one of the book's forms. */
interface Checkpoint {
  readonly digest: string;
  readonly command: number;
  /** Whether raw Lisp could have run in this form, which undoing would not take back. */
  readonly unsafe: boolean;
  readonly trustTags: number;
}

const PREVIEWS_PER_COLLECTION = 20;
const MARK = /^; cert: ran (\d+) (\d+) (\d+) (T|NIL)$/gm;

/** All that a session's world rests on besides the book's own forms. */
export function foundationOf(parts: Readonly<Record<string, unknown>>): Digest {
  return digestOfValue(
    Object.entries(parts)
      .filter(([id]) => id !== PART.source)
      .sort(),
  );
}

/** A live ACL2 that holds a book's portcullis and as many of its forms as have passed. */
export class WarmBook {
  readonly foundation: Digest;
  readonly #scratch = makeScratchDirectory();
  readonly #acl2: LiveAcl2;
  /** One for each form that stands; the first is for `in-package`. */
  #checkpoints: Checkpoint[] = [];
  #lastFormUnsafe = false;
  #previews = 0;

  constructor(
    { parts }: KeyedBook,
    private readonly launch: Launch,
  ) {
    this.foundation = foundationOf(shortParts(parts));
    this.#acl2 = new LiveAcl2({ ...launch.process, scratch: this.#scratch });
  }

  get peakBytes(): number {
    return this.#acl2.peakBytes;
  }

  close(): void {
    this.#acl2.close();
    removeDirectory(this.#scratch);
  }

  /** Whether the world can be taken back to where these forms first differ. */
  canServe(keyed: KeyedBook, forms: readonly DigestedForm[]): boolean {
    const kept = this.#keptOf(forms);
    const undoesRawLisp = this.#lastFormUnsafe || this.#checkpoints.slice(kept).some(({ unsafe }) => unsafe);
    return (
      this.#acl2.alive &&
      kept > 0 &&
      !undoesRawLisp &&
      foundationOf(shortParts(keyed.parts)) === this.foundation
    );
  }

  /** Undoes to the first changed form and runs the rest. `undefined` if there is no verdict to give. */
  async preview(
    keyed: KeyedBook,
    forms: readonly DigestedForm[],
    signal: AbortSignal,
    services: AdvisedBuild,
  ): Promise<Preview | undefined> {
    const cold = this.#checkpoints.length === 0;
    if (
      cold &&
      (await this.#acl2.run(portcullisScript({ ...this.launch.script, directory: this.#scratch }))) ===
        undefined
    )
      return undefined;
    if (signal.aborted) return undefined;
    const kept = cold ? 0 : this.#keptOf(forms);
    const proved = cold ? provedPrefix(keyed, forms) : 0;
    this.#checkpoints.length = kept;
    await this.#undo();
    const home = bytesOf(lisp`(acl2::set-cbd ${`${dirname(keyed.book.path)}/`})`);
    const commands = forms.slice(kept).map((form, index) => commandsFor(form, kept + index, proved));
    const file = writeScratch(this.#scratch, 'forms.lsp', Buffer.concat([home, ...commands]));
    const [inPackage] = readForms(forms[0]!.source, forms[0]!.start, forms[0]!.end);
    const packageName = itemsOf(inPackage && asRead(inPackage, keyed.prover.features))[1] ?? 'ACL2';
    const output = await this.#acl2.run(
      lisp`(ld ${file} :current-package ${packageName} :ld-error-action :return :ld-prompt nil :ld-verbose nil :ld-post-eval-print nil)`,
      signal,
    );
    if (output === undefined) return undefined;
    const rest = this.#readMarks(output, forms);
    const passed = this.#checkpoints.length;
    const failed = forms[passed];
    this.#lastFormUnsafe = failed !== undefined && /defttag|progn!|include-raw/i.test(textOf(failed));
    if (failed) await this.#forgetWhatWasReverted();
    if (signal.aborted || passed < Math.max(proved, 1)) return undefined;
    if (!failed) return { ok: true, forms: forms.length - kept };
    return { ok: false, forms: passed + 1 - kept, problem: await explain(keyed, failed, rest, services) };
  }

  /** Lisp would let the undone worlds pile up to gigabytes, and then pause in the middle of a preview. */
  async collectGarbageIfDue(): Promise<void> {
    if (++this.#previews % PREVIEWS_PER_COLLECTION === 0) await this.#acl2.run(lisp`(acl2::gc$)`);
  }

  /** An interrupt or a raw Lisp error takes back the forms that passed before it, too. */
  async #forgetWhatWasReverted(): Promise<void> {
    const output = await this.#acl2.run(
      lisp`(cw "~%; cert: at ~x0~%" (max-absolute-command-number (w state)))`,
    );
    const current = Number(/^; cert: at (\d+)/m.exec(output ?? '')?.[1] ?? -1);
    this.#lastFormUnsafe ||= this.#checkpoints.some(({ command, unsafe }) => unsafe && command > current);
    this.#checkpoints = this.#checkpoints.filter(({ command }) => command <= current);
  }

  #keptOf(forms: readonly DigestedForm[]): number {
    return commonPrefix(
      forms,
      this.#checkpoints.map(({ digest }) => digest),
    );
  }

  async #undo(): Promise<void> {
    const target = this.#checkpoints.at(-1)?.command;
    if (target === undefined) return;
    await this.#acl2.run(lisp`(if (< ${target} (max-absolute-command-number (w state)))
  (ubu! (absolute-to-relative-command-number ${target} (w state)))
  (value :invisible))`);
  }

  /** Notes the forms that passed, and returns the output that follows the last of them. */
  #readMarks(output: string, forms: readonly DigestedForm[]): string {
    let end = 0;
    for (const match of output.matchAll(MARK)) {
      if (Number(match[1]) !== this.#checkpoints.length) continue;
      const trustTags = Number(match[3]);
      const unsafe = match[4] === 'T' || trustTags !== (this.#checkpoints.at(-1)?.trustTags ?? trustTags);
      this.#checkpoints.push({
        digest: forms[this.#checkpoints.length]!.digest,
        command: Number(match[2]),
        unsafe,
        trustTags,
      });
      end = match.index + match[0].length;
    }
    return output.slice(end);
  }
}

/** The forms at the start that a certificate on the same foundation has proved already. */
function provedPrefix({ outputs, parts }: KeyedBook, forms: readonly DigestedForm[]): number {
  const { record } = outputs.state;
  return record?.forms && foundationOf(record.parts) === foundationOf(shortParts(parts))
    ? commonPrefix(forms, record.forms)
    : 0;
}

function commandsFor({ source, start, end }: DigestedForm, index: number, proved: number): Buffer {
  const mark: Datum = lisp`#!acl2(cw "~%; cert: ran ~x0 ~x1 ~x2 ~x3~%" ${index} (max-absolute-command-number (w state))
  (len (global-val 'ttags-seen (w state))) (and (ttag (w state)) t))`;
  const skipping =
    index === 1 || index === proved ? [lisp`#!acl2(set-ld-skip-proofsp ${index < proved} state)`] : [];
  if (index === 0) return bytesOf(mark);
  // Inside progn, ACL2 takes only what a book may hold.
  return Buffer.concat([
    bytesOf(...skipping),
    Buffer.from('(acl2::progn '),
    source.bytes.subarray(start, end),
    Buffer.from(')\n'),
    bytesOf(mark),
  ]);
}

async function explain(
  { book, prover, allDependencies }: KeyedBook,
  failed: DigestedForm,
  output: string,
  services: AdvisedBuild,
): Promise<Diagnostic> {
  const forms = readForms(failed.source);
  const form = forms.find(({ start }) => start === failed.start)!;
  const failure = describeFailure('book', outputOfLastEvent(output), asRead(form, prover.features));
  const around = surroundingsOf(allDependencies, services);
  return toDiagnostic(await diagnose({ ...around, book, forms, failure, result: { status: 1 }, prover }));
}
