import { expect } from 'vitest';
import { analyse } from '../../../plugins/termination/candidates.js';
import { cliquesIn, helpersBefore } from '../../../plugins/termination/analysis/definitions.js';
import { readForms, Source } from '../../../src/plugin/index.js';
import { book, Project } from '../../support/project.js';

/** Analyses the last definition in a text, without ACL2. */
export function analyseText(text: string, limits?) {
  const all = cliquesIn(readForms(new Source('test.lisp', text)));
  const clique = all.at(-1);
  if (!clique) return undefined;
  const helpers = helpersBefore(clique, all);
  return analyse(clique.members, { helper: (name) => helpers.get(name), mayBeMacro: () => false }, limits);
}

export const withPlugin = (files: Record<string, string>, options = '{}') =>
  new Project({ 'cert.config.yaml': `plugins: [{ termination: ${options} }]`, ...files });

/** Builds a book that must fail, and returns the plugin's note. `@` marks where each measure belongs, and `^` any other event. */
export async function noteOn(text: string, files: Record<string, string> = {}, options?: string) {
  const whole = (body: string) => (body.startsWith('(in-package') ? body : book(body));
  const project = withPlugin({ 'a.lisp': whole(text.replace(/[@^]/g, '')), ...files }, options);
  const run = await project.json(['a']);
  expect(run.books.a).toBe('failed');
  const notes = run.diagnostics.filter(({ code }) => code!.startsWith('termination/'));
  expect(notes, run.stdout).toHaveLength(1);
  const note = notes[0]!;
  return {
    note,
    /** Does what the help says, as a user would, and builds again. */
    follow: async (edit = (same: string) => same) => {
      const declarations = [...note.help!.matchAll(/\(declare .*/g)].map(([line]) => line);
      const events = note.help!.split('Before the definition, add:')[1] ?? '';
      const marked = text.includes('^') || text.startsWith('(in-package') ? text : `^${text}`;
      const changed = edit(marked).replace('^', () => `${events}\n`);
      project.write({ 'a.lisp': whole(changed.replaceAll('@', () => declarations.shift()!)) });
      const again = await project.json(['a']);
      expect(again.errors).toEqual([]);
      expect(again.books.a).toBe('certified');
    },
  };
}

export const ACKERMANN = `(defun ack (m n) @
  (cond ((zp m) (+ 1 n)) ((zp n) (ack (- m 1) 1)) (t (ack (- m 1) (ack m (- n 1))))))`;
export const ZIP = `(defun zip2 (x y)
  (if (or (endp x) (endp y)) nil (cons (cons (car x) (car y)) (zip2 (cdr x) (cdr y)))))`;
export const MERGE = `(defun merge2 (x y) @
  (cond ((endp x) y) ((endp y) x)
        ((< (car x) (car y)) (cons (car x) (merge2 (cdr x) y)))
        (t (cons (car y) (merge2 x (cdr y))))))`;
export const SWAP = '(defun weave (x y) @ (if (endp x) y (cons (car x) (weave y (cdr x)))))';
export const MUTUAL = `(mutual-recursion
  (defun walk (acc n) @ (if (zp n) acc (hop acc n)))
  (defun hop (acc m) @ (if (zp m) acc (walk (cons m acc) (1- m)))))`;
