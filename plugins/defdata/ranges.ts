import { briefText, headOf, integerValue, isNil, itemsOf, symbolName } from 'acl2-cert/plugin';
import type { Form, NumberForm } from 'acl2-cert/plugin';
import { isName, flattenDots } from './declaration.js';
import type { Environment } from './environment.js';

interface Bound {
  readonly value: Form;
  readonly relation: Form;
}

/** The bounds written before and after the underscore. */
function parseBounds(bounds: Form): [low: Bound | undefined, high: Bound | undefined] | undefined {
  const { items, tail } = flattenDots(bounds);
  const bound = (value: number, relation: number): Bound => ({
    value: items[value]!,
    relation: items[relation]!,
  });
  const holeAt = (index: number, length: number): boolean =>
    !tail && items.length === length && symbolName(items[index]) === '_';
  if (holeAt(2, 5)) return [bound(0, 1), bound(4, 3)];
  if (holeAt(2, 3)) return [bound(0, 1), undefined];
  return holeAt(0, 3) ? [undefined, bound(2, 1)] : undefined;
}

export function checkRange(domain: Form, bounds: Form, environment: Environment): void {
  const isInteger = symbolName(domain) === 'INTEGER';
  if (!isInteger && symbolName(domain) !== 'RATIONAL') {
    const message = `the domain of a range must be integer or rational, not ${briefText(domain)}`;
    return environment.error('range-domain', domain, message, `Write (range integer ${briefText(bounds)}).`);
  }
  const parsed = parseBounds(bounds);
  if (!parsed) {
    const variable = itemsOf(bounds).find((item) => isName(item) && !/^[<>=_]+$/.test(item.name));
    const shapes = '(low < _ < high), (low < _) or (_ < high), with < or <=';
    const help = `${variable ? `Write _ in place of ${briefText(variable)}. ` : ''}Bounds read ${shapes}.`;
    return environment.error('range-bounds', variable ?? bounds, 'these are not the bounds of a range', help);
  }
  const present = parsed.filter((bound) => bound !== undefined);
  const odd = present.find(({ relation }) => !['<', '<='].includes(symbolName(relation) ?? ''));
  if (odd) reportRelation(odd.relation, bounds, environment);
  const fraction = present.find(({ value }) => value.kind === 'number' && integerValue(value) === undefined);
  if (isInteger && fraction) {
    const message = `a range of integers cannot have the bound ${briefText(fraction.value)}`;
    return environment.error(
      'range-bounds',
      fraction.value,
      message,
      'Round it, or use the domain rational.',
    );
  }
  const [low, high] = parsed;
  if (low?.value.kind !== 'number' || high?.value.kind !== 'number') return;
  // The library reads every relation but < as <=.
  const strict = present.filter(({ relation }) => symbolName(relation) === '<').length;
  if (isEmpty(low.value, high.value, strict, isInteger)) {
    const help = 'Put the smaller bound first, and use <= for a bound that belongs to the range.';
    environment.error('empty-range', bounds, 'this range is empty', help);
  }
}

function isEmpty(low: NumberForm, high: NumberForm, strictBounds: number, isInteger: boolean): boolean {
  if (isInteger) return integerValue(low)! + BigInt(strictBounds) > integerValue(high)!;
  const width = high.numerator * low.denominator - low.numerator * high.denominator;
  return strictBounds > 0 ? width <= 0n : width < 0n;
}

function reportRelation(relation: Form, bounds: Form, environment: Environment): void {
  const items = itemsOf(bounds);
  const isReversed = items.every(
    (item, index) => index % 2 === 0 || ['>', '>='].includes(symbolName(item) ?? ''),
  );
  const turned = items
    .map((item, index) => (index % 2 ? briefText(item).replace('>', '<') : briefText(item)))
    .reverse();
  environment.warn(
    'range-relation',
    relation,
    `defdata reads ${briefText(relation)} as <=, so this range is not the one written`,
    isReversed ? `Write (${turned.join(' ')}).` : 'Use only < and <=, with the smaller bound first.',
  );
}

/** `enum` evaluates its argument, which must give a list with something in it. */
export function checkEnum(values: Form, environment: Environment): void {
  const [head, ...args] = itemsOf(values);
  const isQuoted = headOf(values) === 'QUOTE';
  const datum = isQuoted ? args[0] : values;
  if (!datum || datum.kind === 'opaque') return;
  if (isNil(datum) || (datum.kind !== 'list' && (isQuoted || datum.kind !== 'symbol'))) {
    const help = "List its values: (enum '(a b c)).";
    return environment.error('bad-enum', values, 'an enum needs a list with at least one value', help);
  }
  if (!head || values.kind !== 'list' || values.prefix || head.kind === 'list') return;
  const { book, scope } = environment;
  const isMacro =
    head.kind === 'symbol' && (book.builtIn(head.name) === 'macro' || scope.lookup(head, 'macro')[0]);
  if (isName(head) && (isMacro || !args.some(isName))) return;
  environment.errorUnless(isName(head) ? environment.unexpandedEvent('macro') : undefined, {
    code: 'bad-enum',
    message: 'enum evaluates its argument, and this one cannot be evaluated',
    help: `Quote the list: (enum '${briefText(values, '(...)')}).`,
    at: values,
  });
}
