import { ProblemError } from 'acl2-cert/plugin';

export interface Options {
  /** Prover steps for each attempt at a lemma or a condition. */
  readonly stepLimit: number;
}

/** ACL2 accepts no higher limit. */
const MAX_STEP_LIMIT = 536_870_910;

export function readOptions({ stepLimit = 200_000, ...others }: Readonly<Record<string, unknown>>): Options {
  const [other] = Object.keys(others);
  if (other !== undefined) {
    throw new ProblemError({
      code: 'options',
      message: `c-light has no option \`${other}\``,
      help: 'Its only option is `stepLimit`.',
    });
  }
  if (
    typeof stepLimit === 'number' &&
    Number.isInteger(stepLimit) &&
    stepLimit > 0 &&
    stepLimit <= MAX_STEP_LIMIT
  )
    return { stepLimit };
  throw new ProblemError({
    code: 'options',
    message: `c-light's \`stepLimit\` must be a whole number from 1 to ${MAX_STEP_LIMIT}`,
  });
}
