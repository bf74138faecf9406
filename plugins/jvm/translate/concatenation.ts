import type { Code } from 'acl2-cert/plugin';
import type { Bootstrap } from '../classfile/class-file.js';
import { parametersOf, resultOf } from '../classfile/descriptor.js';
import type { Term } from '../library/terms.js';
import { isPlain, nativeForm, unitsOf } from './forms.js';

const [ARGUMENT, CONSTANT] = ['\u0001', '\u0002'];

const literal = (text: string): Term => (isPlain(text) ? { text } : ['QUOTE', unitsOf(text).map(BigInt)]);

function textOf(type: string, name: string): Term {
  if (type === 'C') return ['LIST', name];
  if (type === 'Z') return ['IF', ['=', name, 0n], literal('false'), literal('true')];
  if (type === 'F' || type === 'D') return ':OPAQUE';
  return type.length === 1 ? ['NUMERAL', name, 10n] : ['SHOWN', name];
}

/** The instruction for an `invokedynamic` that joins strings. Nothing, if it does something else. */
export function concatenationForm(descriptor: string, { method, constants }: Bootstrap): Code | undefined {
  if (method.className !== 'java.lang.invoke.StringConcatFactory') return undefined;
  const types = parametersOf(descriptor);
  const names = types.map((_, index) => `X${index}`);
  const texts = constants.flatMap((constant) => (constant.type === 'STRING' ? [constant.text] : []));
  const recipe = method.name === 'makeConcat' ? ARGUMENT.repeat(types.length) : texts[0];
  const fits = (mark: string, count: number): boolean => recipe?.split(mark).length === count + 1;
  if (texts.length < constants.length || !fits(ARGUMENT, types.length)) return undefined;
  if (recipe === undefined || !fits(CONSTANT, Math.max(0, texts.length - 1))) return undefined;

  const values = types.map((type, index) => textOf(type, names[index]!));
  const others = texts.slice(1).map(literal);
  const parts = recipe
    .split(new RegExp(`([${ARGUMENT}${CONSTANT}])`))
    .filter(Boolean)
    .map((part) =>
      part === ARGUMENT ? values.shift()! : part === CONSTANT ? others.shift()! : literal(part),
    );
  const joined = parts.reduceRight<Term>((rest, part) => ['JOIN', part, rest], 'NIL');
  const objects = names.filter(
    (_, index) => types[index]!.length > 1 && types[index] !== 'Ljava/lang/String;',
  );
  const term = objects.reduce<Term>(
    (body, name) => [
      'IF',
      ['=', ['SHOWN', name], ':UNKNOWN'],
      ['REFUSE', { text: 'an implicit call of toString' }],
      body,
    ],
    ['NEW', ['STRING', joined]],
  );
  return nativeForm(names, types, resultOf(descriptor), term);
}
