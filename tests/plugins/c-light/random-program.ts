// Random C functions that use the whole subset, with as few parentheses as C allows.
import type { Random } from './random.js';

export const SCALARS = {
  x: 'int',
  y: 'int',
  u: 'unsigned',
  c: 'signed char',
  b: 'unsigned char',
  s: 'short',
  h: 'unsigned short',
  l: 'long',
  w: 'unsigned long',
  q: 'long long',
  t: '_Bool',
};
export const CELLS = 4;

export type Reading = 'released' | 'standard';

const prelude = (reading: Reading) => `
typedef unsigned char byte_@;
struct pair_@ { short first; unsigned second; };
enum { SEVEN_@ = 7 };
const int table_@[4] = {3, -1, 0, 90};
int g_@;
int twice_@(int v) { g_@ = «g_@ / 2» ^ 5; return «v % 100» * 2; }
/*# requires ${reading === 'released' ? 'len(p) >= 2' : '\\valid(p + (0 .. 1))'}; */
void rotate_@(int p[]) { int first = p[0]; p[0] = p[1]; p[1] = first; }
/*# requires ${reading === 'released' ? 'len(p) >= 1' : '\\valid(p)'}; */
void halve_@(int *p) { *p /= 2; }
struct pair_@ flip_@(struct pair_@ p) { struct pair_@ r = {p.second, p.first}; p.first = 0; return r; }
`;

const LEVELS = [
  ['||'],
  ['&&'],
  ['|'],
  ['^'],
  ['&'],
  ['==', '!='],
  ['<', '<=', '>', '>='],
  ['<<', '>>'],
  ['+', '-'],
  ['*', '/', '%'],
];
const [CONDITIONAL, UNARY] = [-1, LEVELS.length];
const LITERALS = [
  '0',
  '1',
  '2',
  '3',
  '5',
  '010',
  '0x1f',
  '100',
  '3u',
  '2L',
  '7ul',
  "'a'",
  "'\\n'",
  "'\\xfe'",
  'SEVEN_@',
];
const LARGE_LITERALS = ['0x80000000', '2147483647', '2147483648', '65535', '4294967295u', '1LL'];

/**
 * In `text`, `@` stands for a suffix that keeps programs apart, and « » surround each operation that a
 * compiler might fold away together with its undefined behaviour.
 */
class Generator {
  #counters: string[] = [];
  #names = 0;
  #inLoop = false;
  #labels: string[] = [];

  constructor(
    private readonly random: Random,
    private readonly reading: Reading,
  ) {}

  function() {
    const isStandard = this.reading === 'standard';
    const cells = Array.from({ length: CELLS }, (_, index) => `a[${index}] == cell${index}`).join(' && ');
    const parameters = Object.entries(SCALARS).map(([name, type]) => `${type} ${name}`);
    const sum = [
      ...Object.keys(SCALARS),
      'p.first',
      'p.second',
      'm[0]',
      'm[1]',
      'm[2]',
      'g_@',
      'k',
      'z',
      'o.first',
      'spare.first',
      ...(isStandard
        ? ['rows[0][1]', 'rows[1][2]', 'pairs[0].second', 'pairs[1].first', '(v - m)', 'text[1]']
        : []),
    ].map((name) => `sum = sum * 31 + ${name};`);
    const last = isStandard ? 'int *d, int cell0, int cell1, int cell2, int cell3' : 'const int cells[]';
    const inMemory = `int rows[2][3] = {{1, 2}, [1] = {x, 5, 6}}, *v = m + 1;
  struct pair_@ pairs[2] = {7, 8, {.second = u}};
  char text[] = "ab\\n";`;
    return `${prelude(this.reading)}
/*# ensures !(\\result == expected && ${isStandard ? cells : 'a == cells'}); */
unsigned long f_@(${parameters.join(', ')}, int a[], unsigned long expected, ${last}) {
  struct pair_@ p = {x, u};
  int m[3] = {y, 4};
  int k = 1, z = 2, *r = &k;
  struct pair_@ o = {1, 2}, spare = {3, 4}, *e = &o;
  ${isStandard ? inMemory : ''}
  if (t) r = &z, e = &spare;
  ${this.#block(3, 3 + this.random.below(4))}
  unsigned long sum = 0;
  ${sum.join(' ')}
  return sum;
}
`;
  }

  #scalar() {
    return this.random.pick([
      ...Object.keys(SCALARS),
      'x',
      'y',
      'p.first',
      'p.second',
      'g_@',
      '(*r)',
      'e->first',
      'k',
    ]);
  }

  #index(length: number, depth: number) {
    const { random } = this;
    if (random.percent(30)) return String(random.below(length));
    const inner =
      this.#counters.length > 0 && random.percent(70)
        ? random.pick(this.#counters)
        : this.#expression(depth, UNARY);
    return `(unsigned)${inner} % ${random.percent(4) ? length + 1 : length}`;
  }

  #place(depth: number) {
    if (this.reading === 'standard' && this.random.percent(35)) {
      return this.random.pick([
        `d[${this.#index(2, depth)}]`,
        '(*v)',
        `(*(a + ${this.#index(CELLS, depth)}))`,
        `rows[${this.#index(2, depth)}][${this.random.below(3)}]`,
        `pairs[${this.#index(2, depth)}].first`,
        '(pairs + 1)->second',
        `text[${this.#index(4, depth)}]`,
      ]);
    }
    const roll = this.random.below(10);
    return roll < 6
      ? this.#scalar()
      : roll < 9
        ? `a[${this.#index(CELLS, depth)}]`
        : `m[${this.#index(3, depth)}]`;
  }

  #expression(depth: number, context = CONDITIONAL): string {
    const { random } = this;
    const grouped = (level: number, text: string) => (level < context ? `(«${text}»)` : `«${text}»`);
    if (depth <= 0 || random.percent(15)) {
      const roll = random.below(20);
      if (roll < 5) return `«${random.pick(roll < 1 ? LARGE_LITERALS : LITERALS)}»`;
      if (roll < 8 && this.#counters.length > 0) return random.pick(this.#counters);
      if (roll < 10) return `(${this.#scalar()})`;
      return `«${depth < 0 ? this.#scalar() : roll < 11 ? `table_@[${this.#index(4, -1)}]` : this.#place(-1)}»`;
    }
    const roll = random.below(20);
    if (roll < 3)
      return grouped(UNARY, `${random.pick(['-', '~', '!', '+'])} ${this.#expression(depth - 1, UNARY)}`);
    if (roll < 5)
      return grouped(
        UNARY,
        `(${random.pick([...Object.values(SCALARS), 'byte_@'])})${this.#expression(depth - 1, UNARY)}`,
      );
    if (roll < 7) {
      return grouped(
        CONDITIONAL,
        `${this.#expression(depth - 1, 0)} ? ${this.#expression(depth - 1)} : ${this.#expression(depth - 1)}`,
      );
    }
    const level = random.pick([0, 1, 2, 3, 4, 5, 6, 6, 7, 8, 8, 8, 9, 9]);
    const operator = random.pick(LEVELS[level]!);
    return grouped(
      level,
      `${this.#expression(depth - 1, level)} ${operator} ${this.#right(operator, depth - 1, level + 1)}`,
    );
  }

  /** Most shifts and divisions are made safe, so that most runs get somewhere. */
  #right(operator: string, depth: number, context: number) {
    if (/<<|>>/.test(operator) && this.random.percent(90)) return `(${this.#expression(depth, UNARY)} & 7)`;
    if (/[/%]/.test(operator) && this.random.percent(85)) return `(${this.#expression(depth, UNARY)} | 1)`;
    return this.#expression(depth, context);
  }

  #effect(): string {
    const { random } = this;
    const [first, second] = random.pick([
      ['x', 'b'],
      ['u', 'y'],
      ['s', 'l'],
      ['t', 'c'],
      ['h', 'w'],
    ]);
    const operator = random.pick(['+', '-', '*', '/', '%', '&', '|', '^', '<<', '>>', '+', '-']);
    const step = random.pick(['++', '--']);
    switch (random.below(16)) {
      case 0:
        return `${this.#place(1)}${step}`;
      case 1:
        return `${step}${this.#place(1)}`;
      case 2:
        return `${first} = «${random.pick(['!', '-', '~', ''])}${second}${step}»`;
      case 3:
        return `${first} = ${second} = ${this.#expression(2)}`;
      case 4:
        return `q = ${this.#expression(1, 2)} ${random.pick(['&&', '||'])} (${first} = ${this.#expression(1)})`;
      case 5:
        return `q = ${this.#expression(1, 0)} ? ${first}${step} : (${second} += 2, ${this.#expression(1)})`;
      case 6:
        return `${first} = twice_@(${this.#expression(1)})`;
      case 7:
      case 11:
        return random.pick([
          'rotate_@(a)',
          'rotate_@(m)',
          'halve_@(r)',
          'halve_@(&y)',
          'r = r == &k ? &z : &k',
          '*e = flip_@(p)',
          'p = *e',
          'p = flip_@(p)',
          'x = flip_@(p).first',
          'a[b++ & 3] = y',
          ...(this.reading === 'standard'
            ? [
                'v = &m[b % 3]',
                'v = v < m + 2 ? v + 1 : m',
                'rotate_@(d)',
                'rotate_@(rows[1] + 1)',
                'e = pairs + t',
                'r = &rows[t][2]',
                'pairs[0] = pairs[1]',
                'y = d - a + (d == a) + sizeof pairs',
              ]
            : []),
        ]);
      case 8:
      case 9:
      case 10:
        return `${this.#place(1)} ${operator}= ${this.#right(operator, 1, CONDITIONAL)}`;
      default:
        return `${this.#place(1)} = ${this.#expression(3)}`;
    }
  }

  #block(depth: number, length = 1 + this.random.below(3)): string {
    const label = this.random.percent(15) ? [`label${this.#names++}`] : [];
    this.#labels.push(...label);
    const statements = Array.from({ length }, () => this.#statement(depth));
    this.#labels.length -= label.length;
    return `{\n${statements.join('\n')}\n${label.map((name) => `${name}: ${this.#effect()};\n`).join('')}}`;
  }

  #loopBody(depth: number, counter: string) {
    const outer = this.#inLoop;
    this.#inLoop = true;
    this.#counters.push(counter);
    const body = this.#block(depth - 1);
    this.#counters.pop();
    this.#inLoop = outer;
    return body;
  }

  #statement(depth: number): string {
    const { random } = this;
    const roll = depth > 0 ? random.below(20) : 10 + random.below(10);
    const i = `i${this.#names++}`;
    if (roll < 4) {
      const bound = `(${this.#expression(0, UNARY)} & 3)`;
      const header = random.pick([
        `int ${i} = 0; ${i} < ${bound}; ${i}++`,
        `int ${i} = ${bound}; ${i} >= 0; --${i}`,
        `long ${i} = -2; ${i} <= 4; ${i} += 3`,
        `unsigned ${i} = 3; ${i} != 0; ${i} = ${i} - 1`,
        `unsigned char ${i} = 1; ${i} < 4 && ${this.#expression(1, 2)}; ${i}++, h--`,
        `int ${i} = 0; ${i} < 3; ${i}++`,
      ]);
      return `for (${header}) ${this.#loopBody(depth, i)}`;
    }
    if (roll < 5) {
      const body = this.#loopBody(depth, i);
      const loop = random.percent(50) ? `while (${i}++ < 2) ${body}` : `do ${body} while (++${i} < 2);`;
      return `{ int ${i} = 0; /*# loop invariant ${i} >= 0; */ ${loop} }`;
    }
    if (roll < 8) {
      const otherwise = random.percent(50) ? ` else ${this.#block(depth - 1)}` : '';
      return `if (${this.#expression(2)}) ${this.#block(depth - 1)}${otherwise}`;
    }
    if (roll < 9) {
      const labels = ['case 0:', 'default:', 'case 2: case -1:', 'case 1:'].filter(() => random.percent(80));
      const cases = labels.map(
        (label) => `${label} ${this.#block(depth - 1, 1)} ${random.percent(50) ? 'break;' : ''}`,
      );
      return `switch (${this.#expression(1, UNARY)} % 3) {\n${cases.join('\n')}\n}`;
    }
    if (roll < 10) return `{ short x = y; x++; ${this.#statement(depth - 1)} }`;
    const jumps = [
      ...(this.#inLoop ? ['break', 'continue', 'break', 'continue'] : []),
      ...this.#labels.map((label) => `goto ${label}`),
    ];
    if (roll < 14 && jumps.length > 0) {
      return `if (${this.#expression(1)}) { ${this.#effect()}; ${random.percent(15) ? `return ${this.#expression(1)}` : random.pick(jumps)}; }`;
    }
    return `${this.#effect()};`;
  }
}

export function randomProgram(random: Random, reading: Reading) {
  const text = new Generator(random, reading).function();
  const named = (suffix: string) => text.replaceAll('@', suffix).replaceAll('/*#', '/*@');
  return {
    /** As a person would write it. */
    plain: (suffix: string) => named(suffix).replace(/[«»]/g, ''),
    /** The same, with every operation hidden from the compiler's constant folding. */
    unfolded: (suffix: string) => named(suffix).replaceAll('«', 'KEEP((').replaceAll('»', '))'),
  };
}
