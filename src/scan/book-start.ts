import { isProblemError, toDiagnostic, type Diagnostic, type Problem } from '../diagnostics/diagnostic.js';
import { nearest } from '../diagnostics/nearest.js';
import type { Source } from '../diagnostics/source.js';
import { headOf, itemsOf, keywordName, type Form } from '../lisp/form.js';
import { Lexer, Token } from '../lisp/lexer.js';
import { print } from '../lisp/printer.js';
import { readForms } from '../lisp/reader.js';
import { decodeUserText } from '../system/text.js';

/** Why a file is no book. */
export interface Misstart {
  readonly fault: Diagnostic;
  /** It reads like a book gone wrong, and not like a script or a program in Common Lisp. */
  readonly isSuspect: boolean;
}

const HOST_PACKAGE = /^"(CL|COMMON-LISP)(-USER)?"$/i;
/** What only ACL2 has. */
const ACL2_EVENT =
  /^(DEF(THMD?|UND|UN-SK|AXIOM|STUB|STOBJ|CHOOSE|RULE\w*|SECTION|INES?|DATA|INEC|THEORY)|ENCAPSULATE|INCLUDE-BOOK|IN-THEORY|MUTUAL-RECURSION|VERIFY-GUARDS|THM|PROPERTY)$/;
/** What only a file of commands has. */
const COMMAND = /^(LD|CERTIFY-BOOK!?|GOOD-BYE|QUIT|EXIT|SAVE-EXEC|VALUE|LP|DEFPACKAGE|REQUIRE|LOAD)$/;

/** Whether the first form is `in-package` with a string, which ACL2 demands of a book. */
export function startsAsBook(source: Source): boolean {
  const lexer = new Lexer(source);
  const text = (): string => source.text(lexer.start, lexer.end);
  for (let token = lexer.next(), depth = 0; token !== Token.End; token = lexer.next()) {
    // The feature expression of a #+ may be a list.
    if (token === Token.PairPrefix && text() !== '#!' && lexer.next() === Token.Open)
      for (
        depth = 1;
        depth > 0 && token !== Token.End;
        depth += Number(token === Token.Open) - Number(token === Token.Close)
      )
        token = lexer.next();
    else if (token === Token.Close) break;
    else if (token === Token.Atom && /(^|:)in-package$/i.test(text())) {
      do token = lexer.next();
      while (token === Token.Comment);
      return token === Token.String && !HOST_PACKAGE.test(text());
    }
  }
  return false;
}

/** The same for a file that cannot be read as Lisp. */
export function seemsToStartAsBook(source: Source): boolean {
  const [, name] = /^\s*\((?:[\w-]+::?)?in-package\s+("[^"]*")/im.exec(decodeUserText(source.bytes)) ?? [];
  return name !== undefined && !HOST_PACKAGE.test(name);
}

/** For a file that does not start as a book. */
export function misstartOf(source: Source): Misstart {
  let forms: Form[];
  try {
    forms = readForms(source);
  } catch (error) {
    if (!isProblemError(error)) throw error;
    return {
      fault: error.diagnostics[0]!,
      isSuspect: /^\s*\(defthmd?\s/im.test(decodeUserText(source.bytes)),
    };
  }
  const heads = forms.map((form) => headOf(form) ?? '');
  const text = source.bytes.toString('latin1');
  const hidden = /^[ \t]*(?:;+|#\|+)[ \t]*\(in-package\s+"/im.exec(text);
  const proves = heads.some((head) => /^DEF(THM|RULE)/.test(head));
  const isScript =
    heads.some((head) => COMMAND.test(head)) || forms.some((form) => keywordName(form) !== undefined);
  const isAcl2 = heads.some((head) => ACL2_EVENT.test(head)) || /\(xargs\s/i.test(text);
  const defines = heads.some((head) => /^DEF(?!PKG|CONST)/.test(head));
  const claimsToBeBook = hidden !== null || /\(in-[a-z]+\s+"(?!CL|COMMON-LISP)/i.test(text);
  const isSuspect =
    heads.includes('DEFPKG') && !defines
      ? false
      : isScript
        ? proves && claimsToBeBook
        : isAcl2 || claimsToBeBook;
  const start = { file: source.path, line: 1, column: 1 };
  const commented = hidden && {
    at: { source, start: hidden.index, end: hidden.index + hidden[0].length },
    help: 'This in-package is commented out. Take it out of the comment.',
  };
  const advice = faultIn(forms, heads) ??
    commented ?? { at: forms[0] ?? start, help: 'Start it with (in-package "ACL2").' };
  return {
    fault: toDiagnostic({ code: 'not-a-book', message: 'a book must start with in-package', ...advice }),
    isSuspect,
  };
}

function faultIn(forms: readonly Form[], heads: readonly string[]): Pick<Problem, 'at' | 'help'> | undefined {
  const [first] = forms;
  const name = itemsOf(first)[1];
  if (heads[0] === 'IN-PACKAGE') {
    const meant = name?.kind === 'symbol' && !HOST_PACKAGE.test(`"${name.name}"`) ? name.name : 'ACL2';
    return {
      at: first,
      help: `ACL2 takes only a string that names one of its packages: (in-package ${print(meant)}).`,
    };
  }
  if (heads.includes('DEFPKG')) {
    const file = first!.source.path.replace(/^.*\/|\.lisp$/g, '');
    const help = `A package must exist before ACL2 reads the book. Move this defpkg to ${file}.acl2 beside it, or to cert.acl2 if there is one.`;
    return { at: forms[heads.indexOf('DEFPKG')], help };
  }
  if (heads.includes('IN-PACKAGE'))
    return { at: forms[heads.indexOf('IN-PACKAGE')], help: 'Move this in-package above all other forms.' };
  return nearest(heads[0] ?? '', ['in-package'])
    ? { at: first, help: 'Did you mean in-package?' }
    : undefined;
}
