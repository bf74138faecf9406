import { option, type OptionsOf } from 'acl2-cert/plugin';

export const OPTIONS = {
  /** Whether to note the cores of every recursive definition. */
  cores: option.boolean(false),
  /** Prover steps for each measure tried. The largest is the most that ACL2 takes on every host. */
  stepLimit: option.integer(100_000, 1, 2 ** 29 - 1),
  /** How many measures are put to ACL2. */
  candidates: option.integer(12, 1, 1000),
  /** For each run of ACL2 that a failure costs. */
  timeoutSeconds: option.integer(120, 1, 86_400),
};

export type Options = OptionsOf<typeof OPTIONS>;
