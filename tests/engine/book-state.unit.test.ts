import { expect, test } from 'vitest';
import { advance, type BookPhase, type PhaseResult } from '../../src/engine/book-state.js';

const stale = (more = {}) => ({
  type: 'stale',
  reason: 'edited',
  overProvisional: false,
  madeBefore: false,
  ...more,
});

/** The phases that a book goes through after `waiting`, and its last state. */
function life(...results: (string | object)[]) {
  let state: BookPhase = { phase: 'waiting' };
  const phases = results.map((result) => {
    state = advance(state, (typeof result === 'string' ? { type: result } : result) as PhaseResult);
    return state.phase;
  });
  return { phases: phases.join(' '), state };
}

test.each([
  [['ready', 'fresh', 'ended'], 'keying reviewing done'],
  [['ready', stale(), 'obtained'], 'keying adopting reviewing'],
  [['ready', stale(), 'declined', 'obtained'], 'keying adopting restoring reviewing'],
  [['ready', stale(), 'declined', 'declined', 'obtained'], 'keying adopting restoring certifying reviewing'],
  [['ready', stale({ madeBefore: true }), 'declined', 'declined'], 'keying restoring adopting certifying'],
  [['ready', stale({ overProvisional: true }), 'refused', 'ended'], 'keying certifying explaining done'],
  [['ended'], 'done'],
  [['ready', stale(), 'ended'], 'keying adopting done'],
])('%j leads through %s', (results, phases) => {
  expect(life(...results).phases).toBe(phases);
});

test.each(['obtained', 'refused'])('a rechecked entry is still at hand when ACL2 has %s the book', (end) => {
  const { state } = life('ready', stale({ madeBefore: true }), { type: 'recheck', entry: 'hit' }, end);
  expect(state).toMatchObject({ recheck: 'hit' });
});

test.each([
  [['obtained']],
  [['ready', 'obtained']],
  [['ready', stale(), 'refused']],
  [['ready', stale({ overProvisional: true }), 'declined']],
  [['ready', stale({ overProvisional: true }), 'refused', 'obtained']],
  [['ended', 'ended']],
])('%j is no life of a book', (results) => {
  expect(() => life(...results)).toThrow(/cannot be/);
});
