import { has } from '../../../plugins/jvm/classfile/class-file.js';
import { javaName, parametersOf, resultOf } from '../../../plugins/jvm/classfile/descriptor.js';
import { readLibrary } from '../../../plugins/jvm/library/library.js';

export const LIBRARY = readLibrary();

/** How a wrapper makes a receiver or an argument: the type that it takes instead, and an expression for the value. */
const MADE: Record<string, [string, string]> = {
  Object: ['short', 'Samples.object($)'],
  'Object[]': ['short', 'Samples.objects($)'],
  CharSequence: ['short', 'Samples.sequence($)'],
  StringBuilder: ['String', 'new StringBuilder($)'],
  Integer: ['int', '$'],
  Long: ['long', '$'],
  Double: ['double', '$'],
  Boolean: ['boolean', '$'],
  Character: ['char', '$'],
  PrintStream: ['boolean', '$ ? System.out : System.err'],
};

/** The other classes are called by the programs in java/. */
const WRAPPED =
  /\.(String|StringBuilder|(Strict)?Math|Integer|Long|Double|Boolean|Character|System|Arrays|Objects|PrintStream)$/;

/** An int that is a size or an index comes from a byte, which gets only small values. */
const COUNTS = /\.(String|StringBuilder|System|Arrays)$/;

function wrapper(
  name: string,
  className: string,
  method: { name: string; descriptor: string; flags: number },
) {
  const isConstructor = method.name === '<init>';
  const hasReceiver = !has(method, 'static') && !isConstructor;
  const simple = className.replace(/.*\./, '');
  const types = [...(hasReceiver ? [simple] : []), ...parametersOf(method.descriptor).map(javaName)];
  const isCount = (type: string) =>
    type === 'int' &&
    (COUNTS.test(className) || method.name === 'parseInt') &&
    !/^(valueOf|append|indexOf)$/.test(method.name);
  const made = types.map((type): [string, string] => MADE[type] ?? [isCount(type) ? 'byte' : type, '$']);
  const values = types.map((_, index) => `v${index}`);
  const setup = types.map(
    (type, index) => `${type} v${index} = ${made[index]![1].replace('$', `p${index}`)};`,
  );
  const target = isConstructor ? `new ${className}` : `${hasReceiver ? 'v0' : className}.${method.name}`;
  const isBridge = method.name === 'compareTo' && types[1] === 'Object';
  const call = `${isBridge ? '((Comparable) v0).compareTo' : target}(${values.slice(Number(hasReceiver)).join(', ')})`;
  const result = isConstructor
    ? simple
    : resultOf(method.descriptor) === 'V'
      ? 'void'
      : javaName(resultOf(method.descriptor));
  const watched = values.filter((_, index) => /^(Object|StringBuilder)/.test(types[index]!));
  const head = (type: string) =>
    `static ${type} ${name}(${made.map(([each], index) => `${each} p${index}`).join(', ')})`;
  if (watched.length === 0 && !MADE[result])
    return `${head(result)} { ${setup.join(' ')} ${result === 'void' ? '' : 'return '}${call}; }`;
  const shown = (list: string[]) => ['""', ...list.map((each) => `Samples.show(${each})`)].join(' + ";" + ');
  // What an exception leaves behind in an array counts too.
  const guarded = `try { ${call}; } catch (ArrayStoreException e) { return "partly" + ${shown(watched)}; } return ${shown(watched)};`;
  return `${head('String')} { ${setup.join(' ')} ${result === 'void' ? guarded : `return ${shown([call, ...watched])};`} }`;
}

/** Java classes with a static method for each method of the library, by name. */
export function libraryCallers() {
  const classes = [...LIBRARY.values()].filter(({ name }) => WRAPPED.test(name));
  const methods = classes.flatMap(({ name: className, methods }) =>
    methods
      .filter(({ body }) => body.kind === 'term')
      .map((method, index) =>
        wrapper(
          `${className.replace(/.*\./, '')}_${method.name.replace(/\W/g, '')}_${index}`,
          className,
          method,
        ),
      ),
  );
  const names = [...LIBRARY.keys()].filter((name) => name !== 'ARRAY');
  // Arrays of a type stand in for its instances, which not every class has.
  const subtypes = `static int subtypes(char which) { Object x = null; int hash = 0;
    switch (which) { ${names.map((name, index) => `case ${index}: x = new ${name}[0]; break;`).join('\n')} }
    ${names.map((name) => `hash = hash * 3 + (x instanceof ${name}[] ? 1 : 0);`).join('\n')} return hash; }`;
  return {
    Calls: `import java.io.PrintStream;\nclass Calls {\n${methods.join('\n')}\n}\n`,
    Subtypes: `class Subtypes { ${subtypes} }\n`,
  };
}
