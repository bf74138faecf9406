import { lisp, type Code, type Datum, type Problem } from 'acl2-cert/plugin';
import { has, lineAt, type JavaClass, type JavaMethod, type LoadedClass } from '../classfile/class-file.js';
import {
  descriptorOfClass,
  javaName,
  parametersOf,
  primitiveName,
  resultOf,
} from '../classfile/descriptor.js';
import type { LibraryMethod } from '../library/library.js';
import { datumOf } from '../library/terms.js';
import { describePlace, type Instruction } from '../m5/program.js';
import type { Options } from '../options.js';
import { flowOf, verifyBytecode } from '../verify/bytecode.js';
import { aboutForm, libraryCallForm, safeName, typeForm } from './forms.js';
import type { Resolved } from './hierarchy.js';
import { InstructionTranslator, sized, type Program } from './instruction.js';

export interface Line {
  readonly form: Datum;
  /** For a comment, such as its pc. */
  readonly notes?: readonly (string | number)[];
}

export interface TranslatedMethod {
  readonly original: JavaMethod;
  /** Its name in the class table. */
  readonly name: string;
  /** Its name in Java, followed by its parameter types if it is overloaded. */
  readonly nameParts: readonly string[];
  readonly formals: readonly string[];
  readonly body: readonly Line[];
  /** Why Java would refuse its class. */
  readonly errors: readonly Problem[];
  /** The first thing in it that the machine lacks. */
  readonly warning?: Problem;
}

export function isOmitted({ omit }: Options, { owner, member: { name } }: Resolved<JavaMethod>): boolean {
  return 'file' in owner && omit.some((each) => each === name || each === `${owner.name}.${name}`);
}

export function placeOf(
  { file, sourceFile }: LoadedClass,
  method?: JavaMethod,
  pc = 0,
): Pick<Instruction, 'at' | 'origin'> {
  const line = method && lineAt(method, pc);
  if (line === undefined) return { at: { file } };
  return file.endsWith('.java')
    ? { at: { file, line } }
    : { at: { file }, origin: `${sourceFile ?? 'line'}:${line}` };
}

const unsupported = (why: string): Code => lisp`(unsupported ${safeName(why)})`;

function headOf(program: Program, method: Resolved<JavaMethod>): Omit<TranslatedMethod, 'body'> {
  const { member } = method;
  const name = program.names.of(method);
  const parameters = parametersOf(member.descriptor);
  return {
    original: member,
    name: safeName(name),
    nameParts: [member.name, ...(name === member.name ? [] : parameters.map(javaName))],
    formals: [
      ...(has(member, 'static') ? [] : ['THIS']),
      ...parameters.map((type) => primitiveName(type)?.toUpperCase() ?? 'REF'),
    ],
    errors: [],
  };
}

export function translateLibraryMethod(
  program: Program,
  owner: JavaClass,
  member: LibraryMethod,
): TranslatedMethod {
  const { body, descriptor } = member;
  let forms: Datum[] = [unsupported(`the method ${owner.name}.${member.name}`)];
  if (body.kind === 'term') forms = [libraryCallForm(descriptor, has(member, 'static'), body.term)];
  // M5 marks a native method with the body (nil).
  if (body.kind === 'code') forms = body.instructions.length > 0 ? body.instructions.map(datumOf) : [false];
  return { ...headOf(program, { owner, member }), body: forms.map((form) => ({ form })) };
}

export function translateMethod(
  program: Program,
  owner: LoadedClass,
  member: JavaMethod,
  options: Options,
): TranslatedMethod {
  const head = headOf(program, { owner, member });
  const fullName = `${owner.name}.${member.name}`;
  const result = resultOf(member.descriptor);
  const signature = {
    class: safeName(owner.name),
    method: head.name,
    parameters: [
      ...(has(member, 'static') ? [] : [descriptorOfClass(owner.name)]),
      ...parametersOf(member.descriptor),
    ].map(typeForm),
    returns: result === 'V' ? undefined : typeForm(result),
  };
  if (member.code.length === 0 || isOmitted(options, { owner, member })) {
    const reason = has(member, 'abstract')
      ? 'is abstract'
      : has(member, 'native')
        ? 'is native'
        : 'the option omit leaves out';
    return {
      ...head,
      body: [{ form: unsupported(`${fullName}, which ${reason}`) }, { form: aboutForm(signature) }],
    };
  }

  const flow = flowOf(member, (pc) => placeOf(owner, member, pc));
  const located = (instruction: Instruction, problem: Omit<Problem, 'at'>): Problem => ({
    ...problem,
    message: `${describePlace(fullName, instruction)}: ${problem.message}`,
    at: instruction.at,
  });
  const errors: Problem[] = [];
  verifyBytecode(member, flow, (instruction, problem) => errors.push(located(instruction, problem)));

  const translator = new InstructionTranslator(program, { owner, member });
  const loops = flow.loopHeads();
  const loopNumbers = new Map(loops.map((pc, index) => [pc, index + 1]));
  let warning: Problem | undefined;
  const body = member.code.flatMap((bytecode, index): Line[] => {
    const { pc, length, opcode } = bytecode;
    const instruction = flow.code[index]!;
    const translated = translator.translate(bytecode);
    const targets = [...new Set(flow.jumpTargets(instruction))];
    const notes = [
      pc,
      ...(loopNumbers.has(pc) ? [`head of loop ${loopNumbers.get(pc)}`] : []),
      ...(targets.length > 0 ? [`to ${targets.join(' or ')}`] : []),
    ];
    if ('why' in translated) {
      warning ??= located(instruction, {
        code: 'unsupported',
        severity: 'warning',
        message: `the machine lacks ${translated.why}`,
        help: `A proof fails only if it can get here. To hide this warning, list ${fullName} under the option omit.`,
      });
      return [{ form: sized(length, unsupported(translated.why)), notes }];
    }
    if (opcode !== 'CHECKCAST' || !options.padsCasts) return [{ form: translated.form, notes }];
    return [
      { form: sized(1, translated.form), notes },
      ...[1, 2].map((byte) => ({ form: lisp`(nop)`, notes: [pc + byte] })),
    ];
  });
  const about = aboutForm({
    ...signature,
    loops,
    locals: member.variables
      .filter(({ name }) => /^[\w$]+$/.test(name))
      .toSorted((a, b) => a.slot - b.slot || a.from - b.from)
      .map(({ name, slot, from, to }) => [safeName(name), slot, from, to]),
    handlers: member.handlers.map(({ from, to, target, className }) => [
      from,
      to,
      target,
      className ? safeName(className) : false,
    ]),
  });
  return { ...head, body: [...body, { form: about }], errors, warning };
}
