import { option, type OptionsOf } from 'acl2-cert/plugin';

export const OPTIONS = {
  /** Prover steps for each attempt at a lemma or a condition. ACL2 accepts no higher limit. */
  stepLimit: option.integer(200_000, 1, 536_870_910),
  /** Directories of headers, from the project's root. */
  include: option.strings('be a list of directories'),
  /** Macros, each as `NAME` or `NAME=VALUE`. */
  define: option.strings('be a list of macros, each as NAME or NAME=VALUE'),
};

export type Options = OptionsOf<typeof OPTIONS>;
