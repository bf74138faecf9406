import { spawn } from 'node:child_process';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { lisp, print } from '../../src/lisp/printer.js';
import { temporaryDirectory } from './project.js';

/** Runs a script in stock ACL2, without `cert`, and returns what it printed. It is killed after `seconds`. */
export async function stockAcl2(
  script: string,
  cwd: string,
  env: Record<string, string | undefined> = {},
  seconds = 1800,
) {
  const scratch = temporaryDirectory();
  const [input, output] = [join(scratch, 'input'), join(scratch, 'output')];
  fs.writeFileSync(input, `${script}\n(good-bye)\n`);
  const [stdin, stdout] = [fs.openSync(input, 'r'), fs.openSync(output, 'w')];
  const fullEnv: NodeJS.ProcessEnv = { ...process.env, ACL2_CUSTOMIZATION: 'NONE', ...env };
  const child = spawn(fullEnv.ACL2 ?? 'acl2', [], {
    cwd,
    env: fullEnv,
    stdio: [stdin, stdout, stdout],
    timeout: seconds * 1000,
    killSignal: 'SIGKILL',
  });
  await new Promise((resolve, reject) => child.on('close', resolve).on('error', reject));
  fs.closeSync(stdin);
  fs.closeSync(stdout);
  return fs.readFileSync(output, 'latin1');
}

/** Those of the books that stock ACL2 does not include as certified, with their compiled files. */
export async function rejectedByStockAcl2(cwd: string, books: string[], env = {}, compiled = true) {
  const script = books.map((name, index) =>
    print(lisp`(deflabel before-include)
      (er-progn (include-book ${name} :uncertified-okp nil :ttags :all :load-compiled-file ${compiled})
                (value (cw "~%accepted ~x0.~%" ${index})))
      (ubt! 'before-include)`),
  );
  const output = await stockAcl2(script.join('\n'), cwd, env);
  return books.filter((_, index) => !output.includes(`accepted ${index}.`));
}

export async function systemBooks() {
  const output = await stockAcl2('(cw "~%books=~s0~%" (@ system-books-dir))', '/');
  return /^books=(.*?)\/?$/m.exec(output)![1]!;
}
