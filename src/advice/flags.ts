import { basename } from 'node:path';
import { findForm, headOf, itemsOf, walk, type Form } from '../lisp/form.js';
import { keyword, print } from '../lisp/printer.js';
import { acl2FileOf, type Advisor } from './advisor.js';
import { Flags } from '../acl2/flags.js';

export const badFlags: Advisor = ({ book, failure }) => {
  const refused = /\((\S+::)?CERTIFY-BOOK "[^"]*" [^.]|argument to certify-book/;
  if (!book.flags || !refused.test(failure.message)) return undefined;
  return {
    code: 'bad-flags',
    message: `certify-book does not take the arguments ${book.flags.text}`,
    detail: failure.message.replace(/ +(The argument list for|in macro expansion of).*/, ''),
    help: 'They start with ? t, and go on with keywords such as :ttags, :skip-proofs-okp and :defaxioms-okp.',
    at: book.flags.at,
  };
};

export const needsFlags: Advisor = ({ book, forms, failure, inherited, cwd }, text) => {
  const tag = /The ttag :?(\S+) associated with .*? is not among the set of ttags/.exec(text)?.[1];
  const skips = /contains? (?:one or more )?skip-proofs|SKIP-PROOFS-OKP/i.test(failure.message);
  const axioms = /contains? (?:one or more )?defaxiom|DEFAXIOMS-OKP/i.test(failure.message);
  if (tag === undefined && !skips && !axioms) return undefined;
  // Name all that the book needs, so that one edit is enough.
  const own = (head: string): Form | undefined => findForm(forms, (form) => headOf(form) === head);
  const flags = new Flags(book.flags?.text);
  const tags = new Set([
    ...(tag === undefined ? [] : [tag.replaceAll('|', '')]),
    ...inherited.flatMap((under) => under.trustTags),
  ]);
  const addTag = (form: Form | undefined): void =>
    void (form?.kind === 'symbol' && form.name !== 'NIL' && tags.add(form.name));
  for (const form of forms)
    walk(form, (inner) => void (headOf(inner) === 'DEFTTAG' && addTag(itemsOf(inner)[1])));
  for (const allowed of itemsOf(flags.value('TTAGS'))) addTag(itemsOf(allowed)[0] ?? allowed);
  const allowsAll = flags.value('TTAGS')?.kind === 'symbol' && flags.allows('TTAGS');
  const line = flags.with({
    ...((skips || own('SKIP-PROOFS') || inherited.some((under) => under.skipProofs.length > 0)) && {
      'SKIP-PROOFS-OKP': 't',
    }),
    ...((axioms || own('DEFAXIOM') || inherited.some((under) => under.axioms.length > 0)) && {
      'DEFAXIOMS-OKP': 't',
    }),
    // The inner parentheses grant a tag to every file, not just to the first that uses it.
    ...(tags.size > 0 &&
      !allowsAll && { TTAGS: `(${[...tags].map((name) => print([keyword(name)])).join(' ')})` }),
  });
  const [code, what, head] =
    tag !== undefined
      ? ['trust-tag', `the trust tag :${tag.toLowerCase()}`, 'DEFTTAG']
      : skips
        ? ['skip-proofs', 'skip-proofs', 'SKIP-PROOFS']
        : ['defaxiom', 'an axiom', 'DEFAXIOM'];
  if (line === flags.with({}) && headOf(failure.form) === 'INCLUDE-BOOK') {
    const help = 'Remove its :ttags, :skip-proofs-okp or :defaxioms-okp, or allow more there.';
    return { code, message: `this include does not allow ${what}`, help };
  }
  const misplaced = forms[0]?.source.bytes.includes('cert-flags:') ? ' (in the book, it has no effect)' : '';
  const inConfig = book.flags && basename(book.flags.at.file) === 'cert.config.yaml';
  return {
    code,
    message: `this book rests on ${what}, which its flags do not allow`,
    help: inConfig
      ? `If you mean it to, change its flags in the config to:\n${line}`
      : `If you mean it to, put this line in ${acl2FileOf(book, cwd)}${misplaced}:\n; cert-flags: ${line}`,
    at: headOf(failure.form) === 'INCLUDE-BOOK' ? undefined : own(head),
  };
};
