import type { EventType } from 'acl2-cert/plugin';

/** The macros of books/runtime.lisp by which a book refers to a C file. */
export const EVENT_TYPES: readonly EventType[] = [
  {
    name: 'INCLUDE-C',
    shape: { usage: '(include-c "file.c")', minArguments: 1, maxArguments: 1, keywords: [] },
    dependsOn({ items: [, file] }) {
      return file?.kind === 'string' ? [{ book: `${file.value.replace(/\.c$/, '')}-vcs`, at: file }] : [];
    },
  },
  {
    name: 'C-LEMMA',
    shape: {
      usage: '(c-lemma "file.c" name formula [:hints hints] [:rule-classes classes])',
      minArguments: 3,
      maxArguments: 3,
      keywords: ['HINTS', 'RULE-CLASSES', 'INSTRUCTIONS', 'OTF-FLG'],
    },
  },
  {
    name: 'C-HINTS',
    shape: {
      usage: '(c-hints "file.c" condition (hint ...))',
      minArguments: 3,
      maxArguments: 3,
      keywords: [],
    },
  },
];
