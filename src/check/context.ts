import type { Prover } from '../acl2/prover.js';
import type { BuildOptions } from '../config/options.js';
import type { Config } from '../config/schema.js';
import type { GraphContext } from '../graph/context.js';
import type { Graph } from '../graph/graph.js';

/** What static checks read. They start no process, and write only to the state directory. */
export interface StaticContext extends Pick<GraphContext, 'root' | 'names' | 'files' | 'plugins'> {
  readonly config: Config;
  readonly options: Pick<BuildOptions, 'relocationWarnings'>;
  readonly stateDirectory: string;
  readonly graph: Pick<Graph, 'inspect'>;
  readonly generated: { makes(file: string): boolean; readonly overdue: ReadonlyMap<string, string> };
  readonly prover: Prover | undefined;
}
