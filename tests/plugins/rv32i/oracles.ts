import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { lisp, print, symbol } from '../../../src/lisp/printer.js';
import { stockAcl2 } from '../../support/acl2.js';
import { temporaryDirectory, type Project } from '../../support/project.js';

/** The pc and the 32 registers before each instruction, and the exit status. */
export function qemuTrace(executable: string) {
  const log = join(temporaryDirectory(), 'trace');
  const flags = ['-cpu', 'rv32,c=false', '-singlestep', '-d', 'cpu,nochain', '-D', log];
  const { status, error } = spawnSync('qemu-riscv32', [...flags, executable]);
  if (error) throw error;
  const steps = fs
    .readFileSync(log, 'utf8')
    .split(/^ pc +/m)
    .slice(1);
  const trace = steps.map((text) =>
    [text.slice(0, 8), ...[...text.matchAll(/\bx\d+\/\w+ +([\da-f]{8})/g)].map((match) => match[1]!)].map(
      (digits) => parseInt(digits, 16),
    ),
  );
  return { status, trace };
}

/** Runs forms in stock ACL2 over certified books. Gives the rows of numbers that `(row list)` printed. */
export async function rowsFromAcl2(project: Project, books: string[], forms: string) {
  const includes = books.map((book) => print(lisp`(include-book ${book} :uncertified-okp nil)`));
  const output = await stockAcl2(
    `${includes.join('\n')}
     (in-package "RV32")
     (set-fmt-hard-right-margin 100000 state)
     (set-fmt-soft-right-margin 100000 state)
     (program)
     (defun row (numbers) (cw "~%row ~*0~%" (list "" "~x*" "~x* " "~x* " numbers)))
     ${forms}`,
    project.root,
  );
  if (/ACL2 Error|HARD ACL2 ERROR/.test(output)) throw new Error(output.slice(-3000));
  return [...output.matchAll(/^row (.*)$/gm)].map((match) => match[1]!.split(' ').map(Number));
}

/** The model's traces of some image books, each started with the stack pointer that qemu chose. */
export async function modelTraces(project: Project, programs: { name: string; sp: number }[]) {
  const runs = programs.map(({ name, sp }) => {
    const constant = (part: string) => symbol(`*${name.toUpperCase()}-${part}*`);
    return print(
      lisp`(trace-from 100000 (set-reg 2 ${sp} (boot ${constant('ENTRY')} ${constant('SEGMENTS')})))`,
    );
  });
  const rows = await rowsFromAcl2(
    project,
    programs.map(({ name }) => `${name}-image`),
    `(defun registers (i s) (and (< i 32) (cons (reg i s) (registers (1+ i) s))))
     (defun trace-from (fuel s)
       (if (or (zp fuel) (halt s))
           (row (list (if (eq (halt s) :ecall) 1 0)))
         (prog2$ (row (cons (pc s) (registers 0 s))) (trace-from (1- fuel) (rv-step s)))))
     ${runs.join('\n')}`,
  );
  return programs.map(() => {
    const trace = rows.splice(
      0,
      rows.findIndex((row) => row.length === 1),
    );
    return { trace, haltedOnEcall: rows.shift()![0] === 1 };
  });
}
