import type { Flow } from './flow.js';

/** The addresses round a loop that passes none of the cut points, starting at its head. */
export function findUncutLoop(flow: Flow, cuts: ReadonlySet<number>): number[] | undefined {
  const cleared = new Set(cuts);
  for (const root of flow.steps.keys()) {
    // The path so far, in order, with the successors that each step has left to try.
    const path: { address: number; untried: number[] }[] = [];
    const onPath = new Map<number, number>();
    const enter = (address: number): void => {
      if (cleared.has(address)) return;
      onPath.set(address, path.length);
      path.push({ address, untried: [...(flow.steps.get(address)?.next ?? [])] });
    };
    enter(root);
    for (let top; (top = path.at(-1));) {
      const next = top.untried.shift();
      if (next === undefined) {
        cleared.add(top.address);
        onPath.delete(top.address);
        path.pop();
      } else if (onPath.has(next)) return path.slice(onPath.get(next)).map(({ address }) => address);
      else enter(next);
    }
  }
  return undefined;
}
