import { isProblemError } from '../diagnostics/diagnostic.js';
import { Source } from '../diagnostics/source.js';
import { integerValue, isNil, itemsOf, keywordValue, type Form } from '../lisp/form.js';
import { lisp, type Code, type Datum } from '../lisp/printer.js';
import { readForms } from '../lisp/reader.js';
import { readIfPresent, writeScratch } from '../system/files.js';
import driver from './lisp/driver.lsp';
import gclCompile from './lisp/gcl-compile.lsp';
import tuning from './lisp/tuning.lsp';

/** Writes our raw Lisp into `directory`, and returns the forms that leave the ACL2 loop and load it. */
export function loadDriver(directory: string, tuned = false): Code {
  // SBCL would otherwise compile each definition, which takes longer than running them all.
  // A saved image may start in a package of its own.
  return lisp`(acl2::value :q)
(acl2::in-package "ACL2")
(let (#+sbcl (sb-ext:*evaluator-mode* :interpret))
  (load ${writeScratch(directory, 'driver.lsp', driver + (tuned ? tuning : ''))} :verbose nil)
  #+gcl (load ${writeScratch(directory, 'gcl-compile.lsp', gclCompile)} :verbose nil)
  (values))
${useScratch(directory)}`;
}

/** The raw form that loads more of our raw Lisp, after the driver. */
export function loadRaw(directory: string, name: string, text: string): Code {
  return lisp`(let (#+sbcl (sb-ext:*evaluator-mode* :interpret))
  (load ${writeScratch(directory, name, text)} :verbose nil)
  (values))`;
}

export function useScratch(directory: string): Code {
  return lisp`#+gcl (progn (setq acl2-cert-driver::*scratch* (or (si::getenv "CERT_SCRATCH") ${directory})) (values))`;
}

/** The raw form that writes the value of `expression` to a file, for `readReply`. */
export function reply(file: string, expression: Datum): Code {
  return lisp`(common-lisp:progn (acl2-cert-driver::reply ${file} ${expression}) (common-lisp:values))`;
}

/** `undefined` if the prover did not get as far as writing a whole reply. */
export function readReply(file: string): Form | undefined {
  try {
    return readForms(new Source(file, readIfPresent(file) ?? ''))[0];
  } catch (error) {
    if (isProblemError(error)) return undefined;
    throw error;
  }
}

export const stringOf = (form: Form | undefined): string => (form?.kind === 'string' ? form.value : '');
export const numberOf = (form: Form | undefined): number => Number(integerValue(form));

/** A property list in a reply. */
export class Properties {
  constructor(private readonly form: Form) {}

  list(key: string): readonly Form[] {
    return itemsOf(this.#get(key));
  }

  string(key: string): string {
    return stringOf(this.#get(key));
  }

  strings(key: string): string[] {
    return this.list(key).map(stringOf);
  }

  flag(key: string): boolean {
    return !isNil(this.#get(key));
  }

  #get(key: string): Form | undefined {
    return keywordValue(itemsOf(this.form), key);
  }
}
