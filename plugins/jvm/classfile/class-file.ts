import { ProblemError } from 'acl2-cert/plugin';
import { readBytecodes, type Bytecode } from './bytecode.js';
import { Bytes, MalformedClass } from './bytes.js';
import { ConstantPool } from './constant-pool.js';

export interface JavaField {
  readonly name: string;
  readonly descriptor: string;
  readonly flags: number;
  /** Whether loading the class gives it a value. */
  readonly hasConstantValue: boolean;
}

export interface JavaMethod {
  readonly name: string;
  readonly descriptor: string;
  readonly flags: number;
  /** Empty if it is abstract or native. */
  readonly code: readonly Bytecode[];
  /** The pcs at which exception handlers start. */
  readonly handlers: readonly number[];
  /** Ordered by pc. */
  readonly lines: readonly { readonly pc: number; readonly line: number }[];
}

export interface JavaClass {
  /** With dots. */
  readonly name: string;
  readonly superName: string | undefined;
  readonly flags: number;
  readonly fields: readonly JavaField[];
  readonly methods: readonly JavaMethod[];
  readonly sourceFile: string | undefined;
  /** The classes that its constant pool names. */
  readonly mentions: readonly string[];
}

export const Flag = {
  public: 0x1,
  private: 0x2,
  protected: 0x4,
  static: 0x8,
  synchronized: 0x20,
  native: 0x100,
  interface: 0x200,
} as const;

export const has = (item: { flags: number }, flag: keyof typeof Flag): boolean =>
  (item.flags & Flag[flag]) > 0;

const MAGIC = Buffer.from('cafebabe', 'hex');
// Mach-O binaries share the magic number, and have a small count where the version would be.
const FIRST_VERSION = 45;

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
      isArchive ? 'Unpack it, and name one of its classes.' : 'Give a file that javac wrote, or its source.',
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
  bytes.table(() => pool.className(bytes.unsigned(2)));
  const fields = bytes.table(() => {
    const { attributes, ...field } = readMember(bytes, pool, 'field');
    return { ...field, hasConstantValue: attributes('ConstantValue').length > 0 };
  });
  const methods = bytes.table(() => {
    const { attributes, ...method } = readMember(bytes, pool, 'method');
    const [code] = attributes('Code');
    return { ...method, ...(code ? readCode(code, pool) : { code: [], handlers: [], lines: [] }) };
  });
  const [source] = readAttributes(bytes, pool)('SourceFile');
  if (!bytes.done) bytes.fail('more bytes follow the class');
  const sourceFile = source && pool.text(source.unsigned(2));
  return { name, superName, flags, fields, methods, sourceFile, mentions: pool.classNames };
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

function readCode(bytes: Bytes, pool: ConstantPool): Pick<JavaMethod, 'code' | 'handlers' | 'lines'> {
  bytes.skip(4);
  const length = bytes.unsigned(4);
  if (length === 0 || length > 0xffff) bytes.fail(`a method has ${length} bytes of code`);
  const code = readBytecodes(bytes.section(length, "a method's code"), pool);
  const handlers = bytes.table(() => bytes.take(8).readUInt16BE(4));
  const lines = readAttributes(
    bytes,
    pool,
  )('LineNumberTable').flatMap((table) =>
    table.table(() => ({ pc: table.unsigned(2), line: table.unsigned(2) })),
  );
  return { code, handlers, lines: lines.sort((a, b) => a.pc - b.pc) };
}
