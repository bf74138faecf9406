import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Scheduler } from '../../src/engine/scheduler.js';

/** Asks for a slot for each job. `finish` ends the named jobs, and returns those that then run. */
function schedule(jobs: number, budget: number, demands: Record<string, object>) {
  const [scheduler, stop] = [new Scheduler(jobs, budget), new AbortController()];
  const running = new Map();
  const granted = Object.entries(demands).map(async ([name, demand]) => {
    const release = await scheduler.acquire({ priority: 0, bytes: 0, locks: [], ...demand }, stop.signal);
    if (release) running.set(name, release);
    return release !== undefined;
  });
  const finish = async (...names: string[]) => {
    for (const name of names) {
      running.get(name)();
      running.delete(name);
    }
    await nextTurn();
    return [...running.keys()].join(' ');
  };
  return { finish, stop, granted };
}

test('jobs start by priority, then in the order of asking', async () => {
  const { finish } = schedule(2, Infinity, { a: {}, b: { priority: 1 }, c: {}, d: { priority: 2 } });
  expect([await finish(), await finish('d'), await finish('b')]).toEqual(['d b', 'b a', 'a c']);
});

test('a job that waits for memory is not overtaken, and one over the budget runs by itself', async () => {
  const { finish } = schedule(3, 10, { a: { bytes: 6 }, huge: { bytes: 50 }, small: { bytes: 1 } });
  expect([await finish(), await finish('a'), await finish('huge')]).toEqual(['a', 'huge', 'small']);
});

test('jobs that share a lock never run together, and others pass them', async () => {
  const { finish } = schedule(2, Infinity, { a: { locks: ['x'] }, b: { locks: ['x'] }, c: {} });
  expect([await finish(), await finish('c'), await finish('a')]).toEqual(['a c', 'a', 'b']);
});

test('aborting turns away only the jobs that still wait', async () => {
  const { finish, stop, granted } = schedule(2, Infinity, { a: { alone: true }, b: {} });
  expect(await finish()).toBe('a');
  stop.abort();
  expect(await Promise.all(granted)).toEqual([true, false]);
});
