import {
  comment,
  lisp,
  print,
  printFile,
  splice,
  symbol,
  type Code,
  type Datum,
  type GeneratedBook,
} from 'acl2-cert/plugin';
import { has } from '../classfile/class-file.js';
import { HEADER } from '../header.js';
import type { PoolEntry } from '../m5/program.js';
import { isPlain, unitsOf } from './forms.js';
import type { TranslatedMethod } from './method.js';
import type { TranslatedClass, Translation } from './translator.js';

const PORTCULLIS = printFile([lisp`(include-book "models/jvm/m5/m5" :dir :system)`]);

/**
 * Writes the book: a constant for each method, then the class table. The text has no Java line numbers,
 * so that a comment in the Java does not change it.
 */
export function writeBook(stem: string, { classes, pool }: Translation): GeneratedBook {
  const taken = new Set<string>();
  const constant = (wanted: string): Code => {
    const base = wanted
      .replaceAll('[]', 's')
      .replace(/[^\w.$<>-]/g, '_')
      .toUpperCase();
    let name = base;
    for (let suffix = 2; taken.has(name); suffix++) name = `${base}-${suffix}`;
    taken.add(name);
    return symbol(`*${name}*`);
  };
  const [tableName, poolName] = [constant(`${stem}-classes`), constant(`${stem}-pool`)];
  const forms: Datum[] = [comment(HEADER), lisp`(in-package "M5")`];
  const declarations = classes.map((declaration) => {
    const isLibrary = !('file' in declaration.original);
    const methods = declaration.methods.map((method) => {
      if (isLibrary) return lisp`'${[...methodHead(method), ...method.body.map(({ form }) => form)]}`;
      const name = constant(`${declaration.original.name}.${method.nameParts.join('-')}`);
      forms.push(methodForm(name, method));
      return name;
    });
    return classForm(declaration, !isLibrary && poolName, methods);
  });
  forms.push(
    lisp`(defconst ${poolName}\n  ${[symbol('LIST'), ...pool.map(poolForm)]})`,
    lisp`(defconst ${tableName}\n  ${[symbol('LIST'), ...declarations]})`,
  );
  return { lisp: printFile(forms), acl2: PORTCULLIS };
}

/** Writes the book that adds each method's line numbers, as (pc line), to the book of the classes. */
export function writeLinesBook(stem: string, { classes }: Translation): GeneratedBook {
  const entries = classes.flatMap(({ name: className, methods }) =>
    methods
      .filter(({ original }) => original.lines.length > 0)
      .map(({ name, original }) => {
        const lines = original.lines.map(({ pc, line }) => [pc, line]);
        return lisp`(table jvm-lines '${[className, name]}\n  '${lines})`;
      }),
  );
  const forms = [lisp`(in-package "M5")`, lisp`(include-book ${`${stem}-class`})`, ...entries];
  return { lisp: printFile(forms), acl2: PORTCULLIS };
}

function methodHead({ name, formals, original }: TranslatedMethod): Datum[] {
  return [name, formals.map((formal) => symbol(formal)), has(original, 'synchronized')];
}

function methodForm(name: Code, method: TranslatedMethod): Code {
  const lines = method.body.map(({ form, notes }) => {
    const text = print(lisp`    ${form}`);
    return notes ? `${text.padEnd(47)} ${print(comment(notes.join(', ')))}` : text;
  });
  const body: Code = { kind: 'code', text: lines.map((line) => line.trimEnd()).join('\n') };
  return lisp`(defconst ${name}\n  '(${splice(methodHead(method))}\n${body}))`;
}

function classForm(
  { name, supers, fields, staticFields, extras }: TranslatedClass,
  pool: Datum,
  methods: Code[],
): Code {
  const others = [...extras].map(([method, code]) => lisp`'${[method, false, false, ...code]}`);
  return lisp`(make-class-decl
    ${name} '${supers} '${name === 'ARRAY' ? lisp`(("<array>" . *array*))` : fields} '${staticFields} ${pool}
    ${[symbol('LIST'), ...methods, ...others]}
    '(ref -1))`;
}

function poolForm(entry: PoolEntry): Code {
  if ('value' in entry) return lisp`'(${symbol(entry.type)} ${entry.value})`;
  return lisp`'(string (ref -1) ${isPlain(entry.text) ? entry.text : unitsOf(entry.text)})`;
}
