import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Variable } from '../../../plugins/c-light/kernel/program.js';
import type { Value } from '../../../plugins/c-light/logic/term.js';
import { temporaryDirectory } from '../../support/project.js';

const literal = (value: Value) => `${BigInt.asUintN(64, value as bigint)}ull`;

/** C that declares a variable with this value, or sets it if it is a global. An array has no spare cell. */
export function declaration({ name, type, storage }: Variable, value: Value) {
  const cells =
    typeof value === 'object'
      ? value.map((cell, index) => `${name}[${index}] = ${literal(cell)};`).join(' ')
      : '';
  if (type.kind === 'integer') return `${storage === 'global' ? '' : type.name} ${name} = ${literal(value)};`;
  if (storage === 'global') return cells;
  // malloc(0) gives a byte, so an empty array is the end of a block.
  const length = (value as Value[]).length;
  return `${type.element.name} *${name} = (${type.element.name} *)__builtin_malloc(${length || 1} * sizeof *${name}) + ${length ? 0 : 1}; ${cells}`;
}

/** C that prints `name=value` as a verdict would. */
export function printing({ name, type }: Variable, length = 0) {
  const { signed } = type.kind === 'integer' ? type : type.element;
  const number = (text: string) =>
    `printf("${signed ? '%lld' : '%llu'}", (${signed ? '' : 'unsigned'} long long)${text});`;
  const cells = Array.from({ length }, (_, index) => number(`${name}[${index}]`)).join('printf(", ");');
  return `printf("${name}="); ${type.kind === 'array' ? `printf("{"); ${cells} printf("}");` : number(name)}`;
}

/** Runs each case in its own process, under gcc's sanitizers. Gives what it printed, and whether they stopped it. */
export function runSanitized(source: string, cases: readonly string[]) {
  const directory = temporaryDirectory();
  writeFileSync(
    join(directory, 'cases.c'),
    `int printf(const char *, ...), fflush(void *), fork(void), wait(int *), dup2(int, int);
void _exit(int);
#define KEEP(e) ({ __auto_type kept = e; kept; })
#define main verified_main
#line 1 "verified.c"
${source}
${cases.map((code, index) => `static void case_${index}(void) { ${code} }`).join('\n')}
#undef main
int main(void) {
  void (*cases[])(void) = {${cases.map((_, index) => `case_${index}`).join(', ')}};
  dup2(1, 2);
  for (int index = 0, status; index < ${cases.length}; index++) {
    if (!fork()) { cases[index](); fflush(0); _exit(0); }
    wait(&status);
    printf("@end %d\\n", status != 0);
    fflush(0);
  }
}
`,
  );
  const flags = ['-w', '-O0', '-fsanitize=undefined,address', '-fno-sanitize-recover=all'];
  execFileSync('gcc', [...flags, 'cases.c', '-o', 'cases'], { cwd: directory });
  const env = { ASAN_OPTIONS: 'symbolize=0:detect_leaks=0' };
  const output = execFileSync(join(directory, 'cases'), { env, encoding: 'utf8', maxBuffer: 2 ** 28 });
  return [...output.matchAll(/([^]*?)@end (\d)\n/g)].map(([, printed, status]) => ({
    printed: printed!,
    stopped: status === '1',
  }));
}
