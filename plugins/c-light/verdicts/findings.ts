// Verdicts travel with the generated book, and are shown once ACL2 has passed or failed it.
import { dirname, relative, resolve } from 'node:path';
import { locate, type Location, type Problem } from 'acl2-cert/plugin';

/** A problem whose file is relative to the C file, so that it reads the same in any checkout. */
type Finding = Omit<Problem, 'at'> & { readonly at?: Location };

export interface Findings {
  /** To show if the book is certified. */
  readonly certified: readonly Finding[];
  /** To show if it is not. */
  readonly failed: readonly Finding[];
}

export function toFindings(
  source: string,
  certified: readonly Problem[],
  failed: readonly Problem[],
): Findings {
  const portable = ({ at, ...rest }: Problem): Finding => {
    const location = at && locate(at);
    return { ...rest, at: location && { ...location, file: relative(dirname(source), location.file) } };
  };
  return { certified: certified.map(portable), failed: failed.map(portable) };
}

export function recall(
  generated: { source: string; data: unknown } | undefined,
  which: keyof Findings,
): Problem[] {
  if (!generated) return [];
  return (generated.data as Findings)[which].map(({ at, ...rest }) => ({
    ...rest,
    at: at && { ...at, file: resolve(dirname(generated.source), at.file) },
  }));
}
