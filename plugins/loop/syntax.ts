import { briefText, itemsOf, keywordName, nearest, symbolName } from 'acl2-cert/plugin';
import type { Form, ListForm, Problem } from 'acl2-cert/plugin';

export interface Binding {
  readonly variable: Form;
  readonly type: Form | undefined;
  /** What is evaluated once, before the loop starts. */
  readonly terms: readonly Form[];
}

export interface Iteration extends Binding {
  readonly over: 'IN' | 'ON' | 'FROM';
}

/** A test or a body, with the word that introduces it. */
export interface Clause {
  readonly word: Form;
  readonly guard: Form | undefined;
  readonly term: Form;
}

export interface ForLoop {
  readonly kind: 'for';
  readonly form: ListForm;
  readonly bindings: readonly Iteration[];
  readonly until: Clause | undefined;
  readonly when: Clause | undefined;
  readonly body: Clause;
}

export interface DoLoop {
  readonly kind: 'do';
  readonly form: ListForm;
  readonly bindings: readonly Binding[];
  readonly measure: Form | undefined;
  readonly values: Form | undefined;
  readonly body: Clause;
  readonly finally: Clause | undefined;
}

export type Loop = ForLoop | DoLoop;

const OPERATORS = ['SUM', 'COLLECT', 'APPEND', 'ALWAYS', 'THEREIS'];
const OPERATOR_LIST = 'sum, collect, append, always or thereis';

/** Clause words match by name, in any package. */
export const wordOf = (form: Form | undefined): string => symbolName(form) ?? '';

const isCons = (form: Form | undefined): boolean => itemsOf(form).length > 0;

class SyntaxFault extends Error {
  constructor(readonly problem: Problem) {
    super(problem.message);
  }
}

/** A loop, a syntax error, or `undefined` if only the prover can tell how the form reads. */
export function parseLoop(form: ListForm): Loop | Problem | undefined {
  if (form.tail || form.items.some(({ kind }) => kind === 'conditional' || kind === 'opaque'))
    return undefined;
  try {
    return new Parser(form).loop();
  } catch (error) {
    if (error instanceof SyntaxFault) return error.problem;
    throw error;
  }
}

/** Parses by position, as ACL2 does: a variable may be called `sum`. */
class Parser {
  #at = 1;

  constructor(private readonly form: ListForm) {}

  loop(): Loop {
    if (this.#accept('FOR')) return this.#forLoop();
    if (this.#word() === 'WITH') return this.#doLoop();
    const needsWith = 'A DO loop needs at least one variable: (loop$ with x = ... do ...).';
    return this.#fail('for or with', this.#word() === 'DO' ? needsWith : this.#misspelt(['FOR', 'WITH']));
  }

  #forLoop(): ForLoop {
    const bindings = [this.#iteration()];
    while (this.#accept('AS')) bindings.push(this.#iteration());
    const until = this.#word() === 'UNTIL' ? this.#clause() : undefined;
    const when = this.#word() === 'WHEN' ? this.#clause() : undefined;
    if (!OPERATORS.includes(this.#word())) this.#fail(OPERATOR_LIST, this.#operatorAdvice(until, when));
    const body = this.#clause();
    if (this.#peek()) {
      const advice = ['WHEN', 'UNTIL'].includes(this.#word())
        ? `Move the test before ${briefText(body.word)}.`
        : this.#word() === 'INTO'
          ? 'Remove `into` and its variable: the loop returns what it accumulates.'
          : 'A FOR loop has exactly one operator, and ends with its body.';
      this.#fail('the end of the loop', advice);
    }
    return { kind: 'for', form: this.form, bindings, until, when, body };
  }

  #iteration(): Iteration {
    const variable = this.#take('a variable');
    const type = this.#accept('OF-TYPE') ? this.#take('a type') : undefined;
    const over = this.#word();
    if (over !== 'IN' && over !== 'ON' && over !== 'FROM') {
      return this.#fail('in, on or from', this.#targetAdvice(variable));
    }
    this.#at++;
    const terms = [this.#take('a term')];
    if (over === 'FROM') {
      if (!this.#accept('TO')) this.#fail('to', this.#limitAdvice(variable, terms[0]!));
      terms.push(this.#take('an upper limit'));
      if (this.#accept('BY')) terms.push(this.#take('a step'));
    }
    return { variable, type, over, terms };
  }

  #clause(): Clause {
    const word = this.#take('a clause');
    const guard = this.#acceptKeyword('GUARD') ? this.#take('a guard') : undefined;
    return { word, guard, term: this.#take(`a term after ${briefText(word)}`) };
  }

  #doLoop(): DoLoop {
    const bindings: Binding[] = [];
    while (this.#accept('WITH')) {
      const variable = this.#take('a variable');
      const type = this.#accept('OF-TYPE') ? this.#take('a type') : undefined;
      bindings.push({ variable, type, terms: this.#accept('=') ? [this.#take('an initial value')] : [] });
    }
    if (this.#word() !== 'DO') this.#fail('with or do', this.#withAdvice());
    const word = this.#take('do');
    const options = this.#doOptions();
    const body = { word, guard: options.get('GUARD'), term: this.#takeCons('a body') };
    const last = this.#word() === 'FINALLY' ? this.#finally() : undefined;
    const extra = this.#peek();
    if (extra) {
      const advice = isCons(extra)
        ? `Wrap the forms in one: (progn ${briefText((last ?? body).term)} ${briefText(extra)}).`
        : keywordName(extra)
          ? 'Options go between do and its body.'
          : this.#misspelt(['FINALLY']);
      this.#fail(last ? 'the end of the loop' : 'finally or the end of the loop', advice);
    }
    const [measure, values] = [options.get('MEASURE'), options.get('VALUES')];
    return { kind: 'do', form: this.form, bindings, measure, values, body, finally: last };
  }

  #doOptions(): Map<string, Form> {
    const options = new Map<string, Form>();
    for (let name = keywordName(this.#peek()); name; name = keywordName(this.#peek())) {
      if (options.has(name)) this.#fail('a body', 'Give each option at most once.');
      if (!['MEASURE', 'GUARD', 'VALUES'].includes(name)) {
        this.#fail('a body', 'The options of do are :measure, :guard and :values.');
      }
      this.#at++;
      const value = briefText(this.#peek());
      const advice = { MEASURE: `(nfix ${value}) or (acl2-count ${value})`, VALUES: `(${value})` }[name];
      options.set(name, this.#takeCons(`the value of :${name.toLowerCase()}`, advice));
    }
    return options;
  }

  #finally(): Clause {
    const word = this.#take('finally');
    const guard = this.#acceptKeyword('GUARD') ? this.#takeCons('a guard') : undefined;
    return { word, guard, term: this.#takeCons('a body', `(return ${briefText(this.#peek())})`) };
  }

  #operatorAdvice(until: Clause | undefined, when: Clause | undefined): string | undefined {
    const next = briefText(this.#peek(1));
    switch (this.#word()) {
      case 'FOR':
      case 'AND':
        return 'Write `as` to step several variables together, or nest a second loop$.';
      case 'WHILE':
        return `Write \`until (not ${next})\`.`;
      case 'UNLESS':
        return `Write \`when (not ${next})\`.`;
      case 'IF':
        return `Write \`when ${next}\`.`;
      case 'UNTIL':
        return until ? 'Join the two tests with or.' : 'Put until before when.';
      case 'WHEN':
        return 'Join the two tests with and.';
      case 'AS':
        return `Put as before ${briefText((until ?? when)?.word)}.`;
      case 'BY':
        return '`by` belongs to `from ... to`. To skip elements of a list, use a DO loop.';
      case 'DO':
      case 'WITH':
      case 'FINALLY':
        return 'FOR and DO loops do not mix. Use an operator, or write (loop$ with x = ... do ...).';
      case 'COUNT':
      case 'COUNTING':
        return `Write \`sum (if ${next} 1 0)\`.`;
      case 'NEVER':
        return `Write \`always (not ${next})\`.`;
      case 'NCONC':
        return `Write \`append ${next}\`.`;
      case 'MAXIMIZE':
      case 'MINIMIZE':
        return 'Only these five operators exist. Keep the best value so far in a DO loop.';
      default: {
        const stem = OPERATORS.find((operator) => this.#word().startsWith(operator));
        return stem ? `Write ${stem.toLowerCase()}.` : this.#misspelt([...OPERATORS, 'UNTIL', 'WHEN']);
      }
    }
  }

  #targetAdvice(variable: Form): string | undefined {
    const next = briefText(this.#peek(1));
    if (['IN', 'ON', 'FROM'].includes(wordOf(variable)))
      return `Name a variable before ${briefText(variable)}.`;
    switch (this.#word()) {
      case 'ACROSS':
        return `Count with \`from 0 to (1- (length ${next}))\`, or write \`in (coerce ${next} 'list)\`.`;
      case 'BELOW':
        return `Write \`from 0 to (1- ${next})\`.`;
      case 'TO':
      case 'UPTO':
        return `Write \`from 0 to ${next}\`.`;
      case 'UPFROM':
      case 'DOWNFROM':
        return 'Write `from ... to`, which counts upward only.';
      case '=':
        return 'Bind the variable with let in the body, or use a DO loop.';
      default:
        return this.#misspelt(['OF-TYPE', 'FROM', 'IN', 'ON']);
    }
  }

  #limitAdvice(variable: Form, from: Form): string {
    const [start, limit] = [briefText(from), briefText(this.#peek(1))];
    const downward = (low: string): string =>
      `Loops count upward only. Write \`from ${low} to ${start}\`, and use (- (+ ${low} ${start}) ${briefText(variable)}) in the body.`;
    const advice: Record<string, string> = {
      BELOW: `Write \`from ${start} to (1- ${limit})\`; the limit is inclusive.`,
      UPTO: `Write \`from ${start} to ${limit}\`.`,
      DOWNTO: downward(limit),
      ABOVE: downward(`(1+ ${limit})`),
    };
    return advice[this.#word()] ?? `Give an upper limit: \`from ${start} to ...\`.`;
  }

  #withAdvice(): string | undefined {
    if (['AND', 'AS'].includes(this.#word())) return 'Give each variable its own `with`.';
    if (['FOR', 'WHILE', 'UNTIL', ...OPERATORS].includes(this.#word())) {
      return 'FOR and DO loops do not mix. Bind the variable with let, around a FOR loop.';
    }
    return (
      this.#misspelt(['WITH', 'DO', 'OF-TYPE']) ?? 'Each variable reads `with x [of-type type] [= term]`.'
    );
  }

  #misspelt(words: readonly string[]): string | undefined {
    const meant = this.#word() && nearest(this.#word(), words);
    return meant && meant !== this.#word() ? `Did you mean ${meant.toLowerCase()}?` : undefined;
  }

  #peek(ahead = 0): Form | undefined {
    return this.form.items[this.#at + ahead];
  }

  #word(): string {
    return wordOf(this.#peek());
  }

  #accept(word: string): boolean {
    const matches = this.#word() === word;
    if (matches) this.#at++;
    return matches;
  }

  #acceptKeyword(name: string): boolean {
    return keywordName(this.#peek()) === name && this.#accept(name);
  }

  #take(expected: string): Form {
    const form = this.#peek() ?? this.#fail(expected);
    this.#at++;
    return form;
  }

  #takeCons(expected: string, rewrite?: string): Form {
    if (this.#peek() && !isCons(this.#peek())) {
      this.#fail(`${expected} in parentheses`, rewrite && `Write ${rewrite}.`);
    }
    return this.#take(expected);
  }

  #fail(expected: string, help?: string): never {
    const found = this.#peek();
    throw new SyntaxFault({
      code: 'syntax',
      message: `loop$ expects ${expected}, but ${found ? `found ${briefText(found, 'this')}` : 'ends here'}`,
      help:
        help ??
        'The forms are (loop$ for x in list [until test] [when test] operator term) and (loop$ with x = term do body [finally body]).',
      at: found ?? this.form.items.at(-1),
    });
  }
}
