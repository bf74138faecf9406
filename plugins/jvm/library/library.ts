import { headOf, itemsOf, readForms, Source, type Form } from 'acl2-cert/plugin';
import { Flag, type JavaClass, type JavaField, type JavaMethod } from '../classfile/class-file.js';
import { OBJECT } from '../m5/class-table.js';
import text from './classes.lsp';
import { Macros, qualified, termOf, type Term } from './terms.js';

export type LibraryBody =
  | { readonly kind: 'term'; readonly term: Term }
  | { readonly kind: 'code'; readonly instructions: readonly Term[] }
  | { readonly kind: 'abstract' | 'missing' };

export interface LibraryMethod extends JavaMethod {
  readonly body: LibraryBody;
}

export interface LibraryField extends JavaField {
  /** What reading it gives, if it is static. */
  readonly term?: Term;
}

export interface LibraryClass extends JavaClass {
  readonly methods: readonly LibraryMethod[];
  readonly fields: readonly LibraryField[];
}

export const isLibraryMethod = (method: JavaMethod): method is LibraryMethod => 'body' in method;

/** The classes of classes.lsp, by name. */
export function readLibrary(): ReadonlyMap<string, LibraryClass> {
  const forms = readForms(new Source('classes.lsp', text));
  const macros = new Macros(forms);
  const classes = forms
    .filter((form) => headOf(form) !== 'DEFINE')
    .flatMap((form) => readClasses(form, macros));
  return new Map(classes.map((each) => [each.name, each]));
}

const stringsIn = (form: Form | undefined): string[] =>
  form?.kind === 'string' ? [form.value] : itemsOf(form).flatMap(stringsIn);

const withPackages = (descriptor: string): string => descriptor.replace(/L([\w/]+);/g, fullType);
const fullType = (type: string, name: string): string => (name.includes('/') ? type : `Ljava/lang/${name};`);

function readClasses(form: Form, macros: Macros): LibraryClass[] {
  const [, names, ...parts] = itemsOf(form);
  const partsNamed = (head: string): Form[] => parts.filter((part) => headOf(part) === head);
  const listed = (head: string): string[] => partsNamed(head).flatMap(stringsIn);
  const instanceFields = listed('FIELDS').map((name) => ({ name, descriptor: 'I', flags: Flag.private }));
  const staticFields = partsNamed('FIELD').map((part) => {
    const [, signature, term] = itemsOf(part);
    const [name = '', descriptor = ''] = stringsIn(signature)[0]!.split(':');
    const flags = Flag.public | Flag.static;
    return { name, descriptor: withPackages(descriptor), flags, term: macros.expand(termOf(term!)) };
  });
  const methods = parts.flatMap((part) => readMethods(part, macros));
  return stringsIn(names)
    .map(qualified)
    .map((name) => ({
      name,
      superName: name === OBJECT ? undefined : qualified(listed('EXTENDS')[0] ?? OBJECT),
      interfaces: listed('IMPLEMENTS').map(qualified),
      flags: Flag.public | (headOf(form) === 'INTERFACE' ? Flag.interface | Flag.abstract : 0),
      fields: [...instanceFields, ...staticFields],
      methods,
      sourceFile: undefined,
      mentions: [],
      bootstraps: [],
    }));
}

function readMethods(form: Form, macros: Macros): LibraryMethod[] {
  const head = headOf(form);
  const [, signatures, ...rest] = itemsOf(form);
  let body: LibraryBody;
  if (head === 'STATIC' || head === 'METHOD') body = { kind: 'term', term: macros.expand(termOf(rest[0]!)) };
  else if (head === 'CODE') body = { kind: 'code', instructions: rest.map(termOf) };
  else if (head === 'ABSTRACT') body = { kind: 'abstract' };
  else if (head === 'MISSING') body = { kind: 'missing' };
  else return [];
  const flags =
    Flag.public | (head === 'STATIC' ? Flag.static : 0) | (head === 'ABSTRACT' ? Flag.abstract : 0);
  return stringsIn(signatures).map((signature) => ({
    name: signature.slice(0, signature.indexOf('(')),
    descriptor: withPackages(signature.slice(signature.indexOf('('))),
    flags,
    body,
    code: [],
    handlers: [],
    lines: [],
    variables: [],
  }));
}
