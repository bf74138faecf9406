import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { Project, temporaryDirectory } from '../../support/project.js';

export const CONFIG = { 'cert.config.yaml': 'plugins: [rv32i]\n' };

/** Makes projects that share one cache, so that the model certifies once for the calling file. */
export function projectsWithSharedCache() {
  const cache = fs.mkdtempSync(join(tmpdir(), 'cert-rv32i-cache-'));
  afterAll(() => fs.rmSync(cache, { recursive: true, force: true }));
  return (files: Record<string, string | Buffer> = {}, name?: string) =>
    new Project({ ...CONFIG, ...files }, { cache, name });
}

/** A book that uses the macros, with its first form on line 3. */
export const proofBook = (...forms: string[]) =>
  ['(in-package "RV32")', '(include-book "top" :dir :rv32i)', ...forms, ''].join('\n');

/** An assembly file whose first line is line 1, and is the entry. */
export const assembly = (...lines: string[]) => `.globl _start; _start: ${lines.join('\n')}\n`;

export function gnu(tool: string, args: string[], cwd: string) {
  return execFileSync(`riscv64-unknown-elf-${tool}`, args, { cwd, encoding: 'utf8', stdio: 'pipe' });
}

/** Builds with GNU binutils alone. Gives the executable and the words of its .text section. */
export function link(
  source: string,
  { as = ['-march=rv32im_zifencei', '-mabi=ilp32'], ld = ['-m', 'elf32lriscv'] } = {},
) {
  const cwd = temporaryDirectory();
  fs.writeFileSync(join(cwd, 'p.s'), source);
  gnu('as', [...as, '-o', 'p.o', 'p.s'], cwd);
  gnu('ld', ['--no-relax', '-Ttext=0x10000', ...ld, '-o', 'p', 'p.o'], cwd);
  gnu('objcopy', ['-O', 'binary', '-j', '.text', 'p', 'text'], cwd);
  const read = (name: string) => fs.readFileSync(join(cwd, name));
  const text = read('text');
  const words = Array.from({ length: text.length >> 2 }, (_, index) => text.readUInt32LE(4 * index));
  return { path: join(cwd, 'p'), elf: read('p'), object: read('p.o'), words };
}

export class Random {
  constructor(private seed: number) {}

  word() {
    this.seed = (this.seed + 0x9e3779b9) | 0;
    const mixed = Math.imul(this.seed ^ (this.seed >>> 16), 0x21f0aaad);
    const again = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return (again ^ (again >>> 15)) >>> 0;
  }

  between(min: number, max: number) {
    return min + (this.word() % (max - min + 1));
  }

  pick<T>(items: readonly T[]) {
    return items[this.word() % items.length]!;
  }
}
