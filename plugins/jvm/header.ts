/** Stands at the top of every book of translated classes. */
export const HEADER = 'Java bytecode for the Java machine. The comment after each instruction gives its pc.';
