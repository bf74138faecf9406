/** A C name as part of a Lisp one. Lisp folds case, so capitals are marked. */
export const mangle = (name: string): string => name.replace(/[A-Z]/g, '^$&').toUpperCase();

export const unmangle = (name: string): string =>
  name.toLowerCase().replace(/\^(.)/g, (_, letter: string) => letter.toUpperCase());

/** The part of a variable's id that the user would recognise, in Lisp's spelling. */
export const baseOf = (id: string): string => mangle(id.replace(/^\w+:|#\d+$/g, ''));

/** What the names of the events generated from a C file start with. */
export function stemOf(file: string): string {
  const escaped = (character: string): string => `%${character.charCodeAt(0).toString(16)}`.toUpperCase();
  return file
    .replace(/\.c$/, '')
    .replace(/\w+|[^.-]/g, (part) => (/\w/.test(part) ? mangle(part) : escaped(part)));
}
