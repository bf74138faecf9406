import { option, type OptionsOf } from 'acl2-cert/plugin';

export const OPTIONS = {
  /** Prover steps for each attempt at a lemma or a condition. ACL2 accepts no higher limit. */
  stepLimit: option.integer(200_000, 1, 536_870_910),
};

export type Options = OptionsOf<typeof OPTIONS>;
