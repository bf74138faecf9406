import { ProblemError } from 'acl2-cert/plugin';
import { readBytecodes, type Bytecode } from './bytecode.js';
import { Bytes, MalformedClass } from './bytes.js';
import { ConstantPool, type Constant, type Member } from './constant-pool.js';

export interface JavaField {
  readonly name: string;
  readonly descriptor: string;
  readonly flags: number;
  /** The value that loading the class gives it. */
  readonly constant?: Constant;
}

/** The pcs from `from` up to, but without, `to`. */
export interface Range {
  readonly from: number;
  readonly to: number;
}

export interface Handler extends Range {
  readonly target: number;
  /** Without one, it catches everything. */
  readonly className: string | undefined;
}

export interface Variable extends Range {
  readonly name: string;
  readonly slot: number;
}

/** What links an `invokedynamic`: a method, and constants to pass to it. */
export interface Bootstrap {
  readonly method: Member;
  readonly constants: readonly Constant[];
}

export interface JavaMethod {
  readonly name: string;
  readonly descriptor: string;
  readonly flags: number;
  /** Empty if it is abstract or native. */
  readonly code: readonly Bytecode[];
  readonly handlers: readonly Handler[];
  /** Empty unless it was compiled with `-g`. */
  readonly variables: readonly Variable[];
  /** Ordered by pc. */
  readonly lines: readonly { readonly pc: number; readonly line: number }[];
}

export interface JavaClass {
  /** With dots. */
  readonly name: string;
  readonly superName: string | undefined;
  readonly interfaces: readonly string[];
  readonly flags: number;
  readonly fields: readonly JavaField[];
  readonly methods: readonly JavaMethod[];
  readonly sourceFile: string | undefined;
  /** The classes that its constant pool names. */
  readonly mentions: readonly string[];
  readonly bootstraps: readonly Bootstrap[];
}

/** A class, and the file that messages about it should point at. */
export interface LoadedClass extends JavaClass {
  readonly file: string;
}

export const Flag = {
  public: 0x1,
  private: 0x2,
  protected: 0x4,
  static: 0x8,
  synchronized: 0x20,
  native: 0x100,
  interface: 0x200,
  abstract: 0x400,
  synthetic: 0x1000,
} as const;

export const has = (item: { flags: number }, flag: keyof typeof Flag): boolean =>
  (item.flags & Flag[flag]) > 0;

const MAGIC = Buffer.from('cafebabe', 'hex');
// Mach-O binaries share the magic number, and have a small count where the version would be.
const FIRST_VERSION = 45;
/** Handlers times instructions. No compiler comes near it, and the checks would take minutes beyond it. */
const MOST_HANDLER_CHECKS = 10_000_000;

/** Throws a `ProblemError` at `file` unless the bytes are a well-formed class file. */
export function readClassFile(content: Buffer, file: string): JavaClass {
  const refuse = (message: string, help: string): never => {
    throw new ProblemError({ code: 'class-file', message, help, at: { file } });
  };
  const foreignVersion = content.length >= 8 && content.readUInt16BE(6) < FIRST_VERSION;
  if (!content.subarray(0, 4).equals(MAGIC.subarray(0, content.length)) || foreignVersion) {
    const isArchive = content.toString('latin1', 0, 2) === 'PK';
    refuse(
      `this is ${isArchive ? 'a zip or jar archive, ' : ''}not a Java class file`,
      isArchive
        ? 'List it under the option classPath, or unpack it.'
        : 'Give a file that javac wrote, or its source.',
    );
  }
  try {
    return readClass(new Bytes(content));
  } catch (error) {
    if (!(error instanceof MalformedClass)) throw error;
    return refuse(
      `damaged class file: ${error.message} (at byte ${error.offset})`,
      'Compile or copy it again.',
    );
  }
}

function readClass(bytes: Bytes): JavaClass {
  bytes.skip(8);
  const pool = new ConstantPool(bytes);
  const flags = bytes.unsigned(2);
  const name = pool.className(bytes.unsigned(2));
  const superIndex = bytes.unsigned(2);
  const superName = superIndex === 0 ? undefined : pool.className(superIndex);
  const interfaces = bytes.table(() => pool.className(bytes.unsigned(2)));
  const fields = bytes.table(() => {
    const { attributes, ...field } = readMember(bytes, pool, 'field');
    const [value] = attributes('ConstantValue');
    return { ...field, constant: value && pool.constant(value.unsigned(2)) };
  });
  const methods = bytes.table(() => {
    const { attributes, ...method } = readMember(bytes, pool, 'method');
    const [code] = attributes('Code');
    return {
      ...method,
      ...(code ? readCode(code, pool) : { code: [], handlers: [], lines: [], variables: [] }),
    };
  });
  const attributes = readAttributes(bytes, pool);
  const [source] = attributes('SourceFile');
  const bootstraps = attributes('BootstrapMethods').flatMap((part) =>
    part.table(() => ({
      method: pool.handledMethod(part.unsigned(2)),
      constants: part.table(() => pool.constant(part.unsigned(2))),
    })),
  );
  if (!bytes.done) bytes.fail('more bytes follow the class');
  const sourceFile = source && pool.text(source.unsigned(2));
  return {
    name,
    superName,
    interfaces,
    flags,
    fields,
    methods,
    sourceFile,
    mentions: pool.classNames,
    bootstraps,
  };
}

type Attributes = (name: string) => Bytes[];

function readAttributes(bytes: Bytes, pool: ConstantPool): Attributes {
  const all = bytes.table(() => {
    const name = pool.text(bytes.unsigned(2));
    return { name, content: bytes.section(bytes.unsigned(4), `a ${name} attribute`) };
  });
  return (wanted) => all.filter(({ name }) => name === wanted).map(({ content }) => content);
}

function readMember(
  bytes: Bytes,
  pool: ConstantPool,
  kind: 'field' | 'method',
): { flags: number; name: string; descriptor: string; attributes: Attributes } {
  return {
    flags: bytes.unsigned(2),
    name: pool.text(bytes.unsigned(2)),
    descriptor: pool.descriptor(bytes.unsigned(2), kind),
    attributes: readAttributes(bytes, pool),
  };
}

function readCode(
  bytes: Bytes,
  pool: ConstantPool,
): Pick<JavaMethod, 'code' | 'handlers' | 'lines' | 'variables'> {
  bytes.skip(4);
  const length = bytes.unsigned(4);
  if (length === 0 || length > 0xffff) bytes.fail(`a method has ${length} bytes of code`);
  const code = readBytecodes(bytes.section(length, "a method's code"), pool);
  const starts = new Set(code.map(({ pc }) => pc));
  const handlers = bytes.table(() => {
    const [from, to, target, type] = [
      bytes.unsigned(2),
      bytes.unsigned(2),
      bytes.unsigned(2),
      bytes.unsigned(2),
    ];
    if (!starts.has(from) || !starts.has(target) || !(starts.has(to) || to === length))
      bytes.fail('an exception handler names a pc at which no instruction starts');
    return { from, to, target, className: type === 0 ? undefined : pool.className(type) };
  });
  if (handlers.length * code.length > MOST_HANDLER_CHECKS)
    bytes.fail(`a method has ${handlers.length} handlers`);
  const attributes = readAttributes(bytes, pool);
  const variables = attributes('LocalVariableTable').flatMap((table) =>
    table.table(() => {
      const [from, span, name] = [table.unsigned(2), table.unsigned(2), pool.text(table.unsigned(2))];
      return { name, from, to: from + span, slot: table.take(4).readUInt16BE(2) };
    }),
  );
  const lines = attributes('LineNumberTable').flatMap((table) =>
    table.table(() => ({ pc: table.unsigned(2), line: table.unsigned(2) })),
  );
  return { code, handlers, variables, lines: lines.sort((a, b) => a.pc - b.pc) };
}

/** The source line of the instruction at a pc. */
export function lineAt({ lines }: JavaMethod, pc: number): number | undefined {
  let [low, high] = [0, lines.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (lines[middle]!.pc <= pc) low = middle + 1;
    else high = middle;
  }
  return lines[low - 1]?.line;
}
