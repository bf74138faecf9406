/** Where a directive stands in its file. */
export interface Position {
  readonly offset: number;
  readonly line: number;
  readonly column: number;
}

/** A path as written, with the name of its `:dir` keyword in upper case. */
export interface Reference {
  readonly name: string;
  readonly dir?: string;
  /** ACL2 will surely run it. False in a comment, a string, quoted data or an unknown macro's arguments. */
  readonly certain: boolean;
  /** Under `#+acl2-devel`, which only a build of ACL2 for its own developers reads. */
  readonly develOnly?: boolean;
}

export type ReferenceKind =
  'include-book' | 'depends-on' | 'depends-rec' | 'include-raw' | 'loads' | 'ld' | 'include-events';

export type Instruction =
  | ({ readonly kind: ReferenceKind; readonly noPort?: boolean } & Reference)
  | { readonly kind: 'add-dir'; readonly keyword: string; readonly path: string; readonly exported: boolean }
  | { readonly kind: 'ifdef'; readonly variable: string; readonly negated: boolean }
  | { readonly kind: 'endif' }
  | {
      readonly kind: 'define';
      readonly variable: string;
      readonly defined: boolean;
      readonly exported: boolean;
    }
  | { readonly kind: 'getenv'; readonly variable: string }
  | {
      readonly kind: 'params';
      readonly params: Readonly<Record<string, string>>;
      /** As written, if the line is plainly meant as a directive and not as prose about one. */
      readonly entries?: readonly string[];
    }
  | { readonly kind: 'env'; readonly values: Readonly<Record<string, string>> }
  | { readonly kind: 'flags' | 'pbs'; readonly text: string }
  | { readonly kind: 'max-memory'; readonly bytes: number }
  | { readonly kind: 'max-time'; readonly minutes: number };

/** Something in a file that bears on how it is built. */
export type Directive = Instruction & Position;
