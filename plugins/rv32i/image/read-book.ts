import { integerValue, itemsOf, keywordValue, symbolName, type Form, type ListForm } from 'acl2-cert/plugin';
import { Program, type Label, type Range, type Segment } from './program.js';

export function addressValue(form: Form | undefined): number | undefined {
  const value = integerValue(form);
  return value !== undefined && value >= 0n && value <= 2n ** 32n ? Number(value) : undefined;
}

/** The program of a `def-rv32-image` form; `undefined` if it is not laid out as the generator writes it. */
export function readImage(event: ListForm): Program | undefined {
  const entries = (keyword: string): readonly Form[] => itemsOf(keywordValue(event.items, keyword));
  const tailOf = (form: Form): number | undefined =>
    addressValue(form.kind === 'list' ? form.tail : undefined);
  const [labels, code, segments]: [Label[], Range[], Segment[]] = [[], [], []];
  const routines = new Set(entries('ROUTINES').map(symbolName));
  for (const form of entries('SYMBOLS')) {
    const [name, address] = [itemsOf(form)[0], tailOf(form)];
    if (name?.kind !== 'symbol' || address === undefined) return undefined;
    // The book has lost the letter case. This guess is right for most names, and for gcc's labels.
    const spelling = name.name.toLowerCase().replace(/^\.l/, '.L');
    labels.push({ name: spelling, address, exported: routines.has(name.name) });
  }
  for (const form of entries('CODE')) {
    const [start, end] = [addressValue(itemsOf(form)[0]), tailOf(form)];
    if (start === undefined || end === undefined) return undefined;
    code.push({ start, end });
  }
  for (const form of entries('SEGMENTS')) {
    const [start, ...bytes] = itemsOf(form).map(addressValue);
    if (start === undefined || !bytes.every((byte) => byte !== undefined)) return undefined;
    segments.push({ start, end: start + bytes.length, bytes: Buffer.from(bytes) });
  }
  const entry = addressValue(keywordValue(event.items, 'ENTRY'));
  return entry === undefined ? undefined : new Program({ entry, labels, code, segments, data: [] });
}
