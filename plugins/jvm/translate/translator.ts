import type { Problem } from 'acl2-cert/plugin';
import type { Bytecode } from '../classfile/bytecode.js';
import { has, type JavaClass, type JavaMethod } from '../classfile/class-file.js';
import { javaName, parametersOf, primitiveName } from '../classfile/descriptor.js';
import { BASE_CLASSES, ClassTable, OBJECT } from '../m5/class-table.js';
import { reach } from '../m5/flow.js';
import { fallsThrough, m5Length } from '../m5/opcodes.js';
import {
  describePlace,
  type ClassDeclaration,
  type Instruction,
  type Method,
  type PoolEntry,
} from '../m5/program.js';
import type { Options } from '../options.js';
import { staticInitializerWarning, Verifier } from '../verify/verifier.js';
import { Hierarchy, isBuiltIn, type Resolved } from './hierarchy.js';
import { translateInstruction, type Refusal, type Setting } from './instruction.js';

/** A class, and the file that messages about it should point at. */
export interface LoadedClass extends JavaClass {
  readonly file: string;
}

export interface TranslatedMethod extends Method {
  /** Its name in Java, followed by its parameter types if it is overloaded. */
  readonly nameParts: readonly string[];
}

export interface TranslatedClass extends ClassDeclaration {
  readonly methods: readonly TranslatedMethod[];
}

export interface Translation {
  readonly classes: readonly TranslatedClass[];
  /** The pool that every class has. */
  readonly pool: readonly PoolEntry[];
  /** With an error among these, the classes must not be used. */
  readonly problems: readonly Problem[];
}

export const isError = ({ severity = 'error' }: Problem): boolean => severity === 'error';

export function translate(classes: readonly LoadedClass[], options: Options): Translation {
  const translator = new Translator(classes, options);
  const { pool, problems } = translator;
  const translated = classes.flatMap((each) => translator.translateClass(each) ?? []);
  if (!problems.some(isError)) {
    // Only exception handlers are unreachable here, and they have a warning of their own.
    const report = (problem: Problem): unknown => problem.code === 'unreachable' || problems.push(problem);
    new Verifier(new ClassTable(translated, true), report).classes();
    problems.push(...stringIdentityWarnings(translated, pool));
  }
  return { classes: translated, pool, problems };
}

/** What javac puts after a `synchronized` block, to release the monitor if it throws. */
const MONITOR_HANDLER = /^ASTORE\S* ALOAD\S* MONITOREXIT ALOAD\S* ATHROW$/;

class Translator implements Setting {
  readonly hierarchy: Hierarchy;
  readonly allow: ReadonlySet<string>;
  readonly pool: PoolEntry[] = [];
  readonly problems: Problem[] = [];
  readonly #poolIndices = new Map<string, number>();

  constructor(
    classes: readonly LoadedClass[],
    private readonly options: Options,
  ) {
    this.hierarchy = new Hierarchy(classes);
    this.allow = options.allow;
  }

  intern(entry: PoolEntry): number {
    const key = JSON.stringify(entry);
    if (!this.#poolIndices.has(key)) this.#poolIndices.set(key, this.pool.push(entry) - 1);
    return this.#poolIndices.get(key)!;
  }

  isOmitted({ owner, member: { name } }: Resolved<JavaMethod>): boolean {
    return (
      !isBuiltIn(owner) && this.options.omit.some((each) => each === name || each === `${owner.name}.${name}`)
    );
  }

  translateClass(owner: LoadedClass): TranslatedClass | undefined {
    const { name, fields, methods } = owner;
    const at = placeOf(owner, methods.find((method) => method.name === '<init>') ?? methods[0]).at;
    const refusal = this.#refuseClass(owner);
    if (refusal) return void this.problems.push({ ...refusal, at });
    const initializer = methods.find((method) => method.name === '<clinit>');
    if (initializer) this.problems.push(staticInitializerWarning(name, placeOf(owner, initializer).at));
    const fieldNames = (isStatic: boolean): string[] =>
      fields.filter((field) => has(field, 'static') === isStatic).map((field) => field.name);
    return {
      name,
      at,
      supers: this.hierarchy
        .lineage(name)
        .slice(1)
        .map((each) => each.name),
      fields: fieldNames(false),
      staticFields: fieldNames(true),
      pool: this.pool,
      methods: methods
        .filter((each) => each !== initializer)
        .map((each) => this.#translateMethod(owner, each)),
    };
  }

  #refuseClass({ name, fields }: JavaClass): Refusal | undefined {
    const refuse = (why: string, help?: string): Refusal => ({
      code: 'unsupported',
      message: `${name} ${why}`,
      help,
    });
    const top = this.hierarchy.lineage(name).at(-1)!;
    if (BASE_CLASSES.some((base) => base.name === name))
      return refuse("has the name of one of M5's own classes");
    if (new Set(fields.map((field) => field.name)).size < fields.length)
      return refuse('has two fields of one name');
    if (top.name === OBJECT) return undefined;
    if (this.hierarchy.get(top.superName) || !top.superName) return refuse(`does not descend from ${OBJECT}`);
    return refuse(
      `extends ${top.superName}, which is neither in M5 nor among the classes found`,
      "Of Java's library, only Object and Thread can be extended. That rules out enums, records and exceptions.",
    );
  }

  #translateMethod(owner: LoadedClass, member: JavaMethod): TranslatedMethod {
    const name = this.hierarchy.m5Name({ owner, member });
    const parameters = parametersOf(member.descriptor);
    const place = placeOf(owner, member);
    const synchronized = has(member, 'synchronized');
    const hasBody = member.code.length > 0 && !this.isOmitted({ owner, member });
    if (hasBody && synchronized && name === 'run' && this.hierarchy.isThread(owner.name)) {
      const message = `${owner.name}.run is synchronized, but M5 starts a thread without taking its monitor`;
      this.problems.push({
        code: 'unsupported',
        message,
        help: 'Use a synchronized block in it.',
        at: place.at,
      });
    }
    return {
      name,
      nameParts: [member.name, ...(name === member.name ? [] : parameters.map(javaName))],
      formals: [
        ...(has(member, 'static') ? [] : ['THIS']),
        ...parameters.map((type) => primitiveName(type)?.toUpperCase() ?? 'REF'),
      ],
      synchronized,
      // Without a stand-in, M5 would find a superclass's method of the same name.
      code: hasBody
        ? this.#translateCode(owner, member)
        : [{ pc: 0, opcode: 'HALT', operands: [], ...place }],
      at: place.at,
    };
  }

  #translateCode(owner: LoadedClass, method: JavaMethod): Instruction[] {
    const reachable = reachablePcs(method.code);
    const refusedLines = new Set<string>();
    const report = (pc: number, problem: Problem): void => {
      const place = placeOf(owner, method, pc);
      const where = describePlace(`${owner.name}.${method.name}`, { pc, ...place });
      // One statement, such as a call of System.out.println, often has several faults.
      const line = `${problem.code} ${lineOf(method, pc) ?? -pc}`;
      if (problem.code === 'unsupported' && refusedLines.has(line)) return;
      refusedLines.add(line);
      this.problems.push({ ...problem, message: `${where}: ${problem.message}`, at: place.at });
    };
    for (const pc of new Set(method.handlers)) {
      const start = method.code.findIndex((bytecode) => bytecode.pc === pc);
      const opcodes = method.code.slice(start, start + 5).map(({ opcode }) => opcode);
      const message = 'M5 has no exceptions, so this handler never runs';
      if (!MONITOR_HANDLER.test(opcodes.join(' ')))
        report(pc, { code: 'dropped-handler', severity: 'warning', message });
    }
    return method.code.flatMap((bytecode) => {
      const { pc, length } = bytecode;
      const result = translateInstruction(bytecode, this);
      // What is refused in a handler gives way to an opcode on which M5 stops.
      const { warning, ...instruction } =
        'opcode' in result ? result : { opcode: 'ATHROW', operands: [], warning: undefined };
      if (reachable.has(pc) && 'code' in result) report(pc, result);
      if (reachable.has(pc) && warning) report(pc, { ...warning, severity: 'warning' });
      const place = placeOf(owner, method, pc);
      const used = m5Length(instruction.opcode);
      const padding = Array.from({ length: length - used }, (_, index) => pc + used + index);
      return [
        { ...instruction, pc, ...place },
        ...padding.map((at) => ({ opcode: 'NOP', operands: [], pc: at, ...place })),
      ];
    });
  }
}

function reachablePcs(code: readonly Bytecode[]): Set<number> {
  const byPc = new Map(code.map((bytecode) => [bytecode.pc, bytecode]));
  return reach([0], (pc) => {
    const here = byPc.get(pc);
    if (!here) return [];
    const offsets = [
      ...(here.jumps ? here.numbers : []),
      ...(fallsThrough(here.opcode) ? [here.length] : []),
    ];
    return offsets.map((offset) => pc + offset);
  });
}

function lineOf(method: JavaMethod | undefined, pc: number): number | undefined {
  return method?.lines.findLast((entry) => entry.pc <= pc)?.line;
}

function placeOf(
  { file, sourceFile }: LoadedClass,
  method: JavaMethod | undefined,
  pc = 0,
): Pick<Instruction, 'at' | 'origin'> {
  const line = lineOf(method, pc);
  if (line === undefined) return { at: { file } };
  return file.endsWith('.class')
    ? { at: { file }, origin: `${sourceFile ?? 'line'}:${line}` }
    : { at: { file, line } };
}

/** M5 makes a string object for each class's pool, where Java has one for all. */
function stringIdentityWarnings(classes: readonly TranslatedClass[], pool: readonly PoolEntry[]): Problem[] {
  if (classes.length < 2 || !pool.some(({ type }) => type === 'STRING')) return [];
  return classes.flatMap(({ name, methods }) =>
    methods.flatMap((method) =>
      method.code
        .filter(({ opcode }) => opcode.startsWith('IF_ACMP'))
        .map((comparison) => ({
          code: 'string-identity',
          severity: 'warning' as const,
          message: `${describePlace(`${name}.${method.name}`, comparison)}: in M5, equal string literals of different classes are not ==`,
          at: comparison.at,
        })),
    ),
  );
}
