import type { Form, Problem } from 'acl2-cert/plugin';
import { ClassTable } from '../m5/class-table.js';
import { reach } from '../m5/flow.js';
import type { Instruction } from '../m5/program.js';
import { Verifier } from '../verify/verifier.js';
import { asClass, asClassTable, asFrame, asMethod, asProgram, looksLikeInstruction } from './recognize.js';
import { listItems, type Value } from './values.js';

export interface Constant {
  readonly name: string;
  readonly form: Form;
  readonly value: Value;
}

export function skippedNote(what: string, at: Form): Problem {
  return { code: 'skipped', severity: 'note', message: `${what} is computed, so it was not checked`, at };
}

/**
 * Checks the class tables, methods and programs in a book's constants. Each instruction is checked in the
 * fullest setting that it appears in: a table before a class, a method, a frame and a bare program.
 */
export function checkConstants(constants: readonly Constant[], report: (problem: Problem) => void): void {
  const checked = new Set<unknown>();
  const cover = (code: readonly Instruction[]): void => code.forEach(({ at }) => checked.add(at));
  const isNew = (code: readonly Instruction[]): boolean => code.some(({ at }) => !checked.has(at));
  const checkTable = (table: ClassTable): void => {
    new Verifier(table, report).classes();
    for (const { at, methods = [] } of table.classes) {
      checked.add(at);
      for (const { code } of methods) cover(code);
    }
  };
  const contents = constants.map((constant) => {
    const values = [...reach([constant.value], (value) => (value.kind === 'atom' ? [] : value.items))];
    return { ...constant, values, tables: values.flatMap((value) => asClassTable(value) ?? []) };
  });
  const everything = contents.flatMap(({ values }) => values);
  const noTable = new ClassTable([], false);

  for (const table of contents.flatMap(({ tables }) => tables)) checkTable(table);
  for (const declaration of everything.flatMap((value) => asClass(value) ?? [])) {
    if (!checked.has(declaration.at)) checkTable(new ClassTable([declaration], false));
  }
  for (const method of everything.flatMap((value) => asMethod(value) ?? [])) {
    if (isNew(method.code)) new Verifier(noTable, report).method(method);
    cover(method.code);
  }
  for (const { name, values, tables } of contents) {
    const table = tables.length === 1 ? tables[0]! : noTable;
    for (const { code, className = '', entry } of values.flatMap((value) => asFrame(value) ?? [])) {
      const setting = { owner: table.get(className), entry, isMethod: false };
      if (isNew(code)) new Verifier(table, report).program(name, code, setting);
      cover(code);
    }
  }

  // What goes into a computation may be only a piece of a program.
  const pieces = everything.flatMap((value) => (value.kind === 'computed' ? value.items : []));
  const inPieces = new Set(pieces.flatMap((piece) => [piece, ...(listItems(piece) ?? [])]));
  const programs = contents.flatMap(({ name, values }) =>
    values.flatMap((value) => {
      const items = listItems(value);
      const code = items?.some((item) => inPieces.has(item)) ? undefined : asProgram(items);
      return code ? [{ name, code }] : [];
    }),
  );
  for (const { name, code } of programs.sort((a, b) => b.code.length - a.code.length)) {
    if (isNew(code))
      new Verifier(noTable, report).program(name, code, {
        owner: undefined,
        entry: undefined,
        isMethod: false,
      });
    cover(code);
  }

  for (const { name, form, values } of contents) {
    if (!values.some(({ kind }) => kind === 'computed')) continue;
    const unchecked = values.filter(
      (value) => (looksLikeInstruction(value) && !checked.has(value.form)) || hasComputedMethods(value),
    );
    if (unchecked.some((value) => !checked.has(value))) report(skippedNote(`a program in ${name}`, form));
    for (const value of unchecked) checked.add(value);
  }
}

function hasComputedMethods(value: Value): boolean {
  const declaration = asClass(value);
  return declaration !== undefined && !declaration.methods;
}
