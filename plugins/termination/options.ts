import { nearest, ProblemError } from 'acl2-cert/plugin';

export interface Options {
  /** Whether to note the cores of every recursive definition. */
  readonly cores: boolean;
  /** Prover steps for each measure tried. */
  readonly stepLimit: number;
  /** For each of the two runs of ACL2 that a failure can cost. */
  readonly timeoutSeconds: number;
}

const DEFAULTS: Options = { cores: false, stepLimit: 100_000, timeoutSeconds: 120 };
/** The largest step limit that ACL2 takes on every host. */
const LARGEST = { stepLimit: 2 ** 29 - 1, timeoutSeconds: 86_400 };

export function parseOptions(given: Readonly<Record<string, unknown>>): Options {
  const refuse = (message: string, help?: string): never => {
    throw new ProblemError({ code: 'bad-option', message, help });
  };
  for (const [name, value] of Object.entries(given)) {
    if (name === 'cores') {
      if (typeof value !== 'boolean') refuse('the option cores must be true or false');
    } else if (name === 'stepLimit' || name === 'timeoutSeconds') {
      if (typeof value !== 'number' || !Number.isInteger(value) || value < 1 || value > LARGEST[name])
        refuse(`the option ${name} must be a whole number from 1 to ${LARGEST[name]}`);
    } else {
      const match = nearest(name, Object.keys(DEFAULTS));
      const known = `Its options are ${Object.keys(DEFAULTS).join(', ')}.`;
      refuse(`the termination plugin has no option ${name}`, match ? `Did you mean ${match}?` : known);
    }
  }
  return { ...DEFAULTS, ...given };
}
