import {
  DiagnosticSeverity,
  type Connection,
  type Diagnostic as Shown,
  type Range,
} from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import type { Location } from '../diagnostics/source.js';
import { rangeOf, textOnDisk } from './document.js';
import type { Documents } from './documents.js';
import { notify } from './notify.js';
import type { Finding } from './verdicts.js';

const SEVERITIES = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  note: DiagnosticSeverity.Information,
};
const MAX_PER_FILE = 100;

export interface Published extends Finding {
  readonly shown: Shown;
  /** The whole range, of which only the first line is shown. */
  readonly range: Range;
}

/** Sends each file's diagnostics, when they differ from what the editor has. */
export class Publisher {
  #published = new Map<string, Published[]>();
  #sent = new Map<string, string>();

  constructor(
    private readonly connection: Connection,
    private readonly documents: Documents,
  ) {}

  in(file: string): readonly Published[] {
    return this.#published.get(file) ?? [];
  }

  /** `checked` are files that get an answer even if it is the same as before. */
  publish(findings: readonly Finding[], checked: readonly string[] = []): void {
    const byFile = new Map<string, Map<string, Finding>>(
      checked.map((file) => [file, new Map<string, Finding>()]),
    );
    for (const finding of findings) {
      const { file, line, column, message } = finding.diagnostic;
      const ofFile = byFile.get(file!) ?? new Map<string, Finding>();
      const id = `${line} ${column} ${message}`;
      if (!ofFile.has(id) && ofFile.size < MAX_PER_FILE) ofFile.set(id, finding);
      byFile.set(file!, ofFile);
    }
    const earlier = this.#sent;
    [this.#published, this.#sent] = [new Map<string, Published[]>(), new Map<string, string>()];
    for (const [file, ofFile] of byFile) {
      const document = this.documents.byFile(file);
      const text = document?.text ?? textOnDisk(file);
      const published = [...ofFile.values()].map((finding) => this.#convert(finding, text));
      const [uri, diagnostics] = [this.documents.uriOf(file), published.map(({ shown }) => shown)];
      this.#published.set(file, published);
      if (diagnostics.length > 0) this.#sent.set(uri, JSON.stringify(diagnostics));
      if (checked.includes(file) || this.#sent.get(uri) !== earlier.get(uri))
        this.#send(uri, diagnostics, document?.text.version);
      earlier.delete(uri);
    }
    for (const uri of earlier.keys()) this.#send(uri, [], this.documents.byUri(uri)?.text.version);
  }

  #send(uri: string, diagnostics: Shown[], version: number | undefined): void {
    notify(() => this.connection.sendDiagnostics({ uri, diagnostics, version }));
  }

  #convert({ diagnostic, origin }: Finding, text: TextDocument): Published {
    const { severity, code, message, detail, help, related = [], log } = diagnostic;
    const rangeNow = (place: Location): Range =>
      origin === 'static' ? rangeOf(place) : this.documents.follow(place).range;
    // A fix may be asked for after another save, when the disk no longer shows what it meant.
    if (origin !== 'static') for (const edit of diagnostic.fix?.edits ?? []) this.documents.follow(edit);
    const range = rangeNow(diagnostic as Location);
    const places = [...related, ...(log ? [{ file: log, message: "The prover's log" }] : [])];
    const shown: Shown = {
      range: firstLineOf(range, text),
      severity: SEVERITIES[severity],
      code,
      source: origin === 'preview' ? 'cert preview' : 'cert',
      message: [message, detail, help].filter(Boolean).join('\n'),
      relatedInformation: places.map((place) => ({
        location: { uri: this.documents.uriOf(place.file), range: rangeNow(place) },
        message: place.message,
      })),
    };
    return { diagnostic, origin, shown, range };
  }
}

/** Underlining a whole event would hide it, and a point would not be seen. */
function firstLineOf({ start, end }: Range, text: TextDocument): Range {
  if (start.line === end.line && start.character < end.character) return { start, end };
  const line = text.getText({
    start: { line: start.line, character: 0 },
    end: { line: start.line + 1, character: 0 },
  });
  return { start, end: { line: start.line, character: Math.max(line.trimEnd().length, start.character) } };
}
