import type { Step } from './history.js';

/** Short ways to a wrong verdict, a lost file or a hang. They show that the random steps can reach each. */
export const TRAPS: Record<string, Step[]> = {
  'a space that changes what ACL2 reads': [['space', 2]],
  'a certificate made under another portcullis': [['by hand', 2, 0, 4, 1, 1]],
  'a directory as an input': [
    ['source', 0, 'directory'],
    ['value', 0, 3],
  ],
  'two tools with one base name': [
    ['source', 0, 'tool'],
    ['value', 0, 3],
  ],
  'another prover for a rule': [
    ['rule input', 0, 2],
    ['source', 0, 'rule'],
    ['prover', 0],
  ],
  'a change under a copied library': [
    ['copy', 0],
    ['library', 0],
  ],
  "a user's file with the name of a compiled one": [
    ["user's file", 2, 'b2.o'],
    ['value', 2],
  ],
  'an edited output': [
    ['declared output', 2, 'written'],
    ["user's file", 2, 'b2.out'],
  ],
  'a left-over file with the name of an output': [
    ['declared output', 2, 'forgotten'],
    ["user's file", 2, 'b2.out'],
  ],
  'a link in the place of an output': [
    ['declared output', 2, 'written'],
    ['link', 2, 'b2.out'],
  ],
  'a query while a rule is out of date': [
    ['source', 2, 'rule'],
    ['status', 2, 'rule input'],
  ],
  'a certificate that is cut short': [['by hand', 2, 0, 3, 0, 4, 25]],
  'a library with a certificate that is cut short': [['library', 0, 1]],
  'a missing home directory': [['no home', 2]],
  'cleaning a group': [['clean', 0]],
};
