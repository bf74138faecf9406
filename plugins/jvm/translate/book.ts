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
import { Flow } from '../m5/flow.js';
import { isWord, type Instruction, type Operand, type PoolEntry } from '../m5/program.js';
import type { TranslatedClass, TranslatedMethod, Translation } from './translator.js';

/** Stands at the top of every generated book. */
export const HEADER = 'Java bytecode for M5. The comment after each instruction gives its pc.';

const PORTCULLIS = printFile([lisp`(include-book "models/jvm/m5/m5" :dir :system)`]);

/**
 * Writes the book: a constant for each method, then the class table. The text has no Java line numbers,
 * so that it changes only with the bytecode.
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
    const names = declaration.methods.map((method) => {
      const name = constant(`${declaration.name}.${method.nameParts.join('-')}`);
      forms.push(methodForm(name, method));
      return name;
    });
    return classForm(declaration, poolName, names);
  });
  forms.push(
    lisp`(defconst ${poolName}\n  ${[symbol('LIST'), ...pool.map(poolForm)]})`,
    lisp`(defconst ${tableName}\n  (make-class-def\n   ${[symbol('LIST'), ...declarations]}))`,
  );
  return { lisp: printFile(forms), acl2: PORTCULLIS };
}

function methodForm(name: Code, { name: m5Name, formals, synchronized, code }: TranslatedMethod): Code {
  const flow = new Flow(code);
  const heads = flow.loopHeads();
  const lines = code.map((instruction) => {
    const target = flow.jumpTarget(instruction);
    const notes = [
      instruction.pc,
      ...(heads.has(instruction.pc) ? ['loop head'] : []),
      ...(target === undefined ? [] : [`to ${target}`]),
    ];
    const form = instructionForm(instruction);
    const gap: Code = { kind: 'code', text: ' '.repeat(Math.max(1, 44 - print(form).length)) };
    return lisp`    ${form}${gap}${comment(notes.join(', '))}`;
  });
  const body: Code = { kind: 'code', text: lines.map(print).join('') };
  return lisp`(defconst ${name}\n  '(${m5Name} ${formals.map((formal) => symbol(formal))} ${synchronized}\n${body}    ))`;
}

function instructionForm({ opcode, operands }: Instruction): Code {
  const datum = (operand: Operand): Datum => (isWord(operand) ? symbol(operand.word) : operand);
  return lisp`(${splice([symbol(opcode), ...operands.map(datum)])})`;
}

function classForm(
  { name, supers = [], fields = [], staticFields = [] }: TranslatedClass,
  pool: Code,
  methods: Code[],
): Code {
  return lisp`(make-class-decl
     ${name} '${supers}
     '${fields}
     '${staticFields}
     ${pool}
     ${[symbol('LIST'), ...methods]}
     '(ref -1))`;
}

function poolForm(entry: PoolEntry): Code {
  if ('value' in entry) return lisp`'(${symbol(entry.type)} ${entry.value})`;
  // Build tools read directives even inside strings, and ACL2 reads bytes. Anything but plain words is spelled out.
  if (/^[\w .,!?-]*$/.test(entry.text) && !/cert_/i.test(entry.text))
    return lisp`'(string (ref -1) ${entry.text})`;
  const characters = [...Buffer.from(entry.text)].map((byte) => lisp`(code-char ${byte})`);
  return lisp`(cp-make-string-entry\n    (coerce ${[symbol('LIST'), ...characters]} 'string))`;
}
