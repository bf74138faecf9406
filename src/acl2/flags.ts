import { isNil, keywordName, type Form } from '../lisp/form.js';
import { readForms } from '../lisp/reader.js';
import { Source, textOf } from '../diagnostics/source.js';
import type { Assumptions } from './questions.js';

const DEFAULT_FLAGS = '? t';

/** The arguments of `certify-book` after the book's name: two by position, then keywords. */
export class Flags {
  readonly #forms: Form[];

  constructor(text = DEFAULT_FLAGS) {
    this.#forms = readForms(new Source('', text));
  }

  /** Each as written. The positional ones are filled in, so that keywords can follow. */
  get forms(): readonly Form[] {
    return [...this.#forms, ...readForms(new Source('', '0 :default')).slice(this.#forms.length)];
  }

  get compiles(): boolean {
    return !isNil(this.#forms[1]);
  }

  value(keyword: string): Form | undefined {
    const index = this.#indexOf(keyword);
    return index < 0 ? undefined : this.#forms[index + 1];
  }

  allows(keyword: string): boolean {
    return this.#indexOf(keyword) >= 0 && !isNil(this.value(keyword));
  }

  /** Whether `certify-book` could have recorded these under these flags. */
  admit({ skipProofs, axioms, trustTags }: Assumptions): boolean {
    const tags = this.value('TTAGS');
    const allowedTags = tags
      ? textOf(tags)
          .toUpperCase()
          .split(/[\s():]+/)
      : [];
    return (
      (skipProofs.length === 0 || this.allows('SKIP-PROOFS-OKP')) &&
      (axioms.length === 0 || this.allows('DEFAXIOMS-OKP')) &&
      (keywordName(tags) === 'ALL' || trustTags.every((tag) => allowedTags.includes(tag)))
    );
  }

  /** The text of these flags with some keywords set. */
  with(values: Readonly<Record<string, string>>): string {
    const texts = this.forms.map(textOf);
    for (const [keyword, value] of Object.entries(values)) {
      const index = this.#indexOf(keyword);
      if (index < 0) texts.push(`:${keyword.toLowerCase()}`, value);
      else texts[index + 1] = value;
    }
    return texts.join(' ');
  }

  #indexOf(keyword: string): number {
    return this.#forms.findIndex(
      (form, index) => index >= 2 && index % 2 === 0 && keywordName(form) === keyword,
    );
  }
}
