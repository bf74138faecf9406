/** What the report's page is given. Books refer to each other by index, and come after their dependencies. */
export interface ReportData {
  readonly project: string;
  readonly startedAt?: string;
  readonly seconds?: number;
  readonly books: readonly ReportBook[];
  readonly criticalPath: readonly number[];
  readonly runs: readonly {
    readonly book: number;
    readonly start: number;
    readonly end: number;
    readonly lane: number;
  }[];
  /** As the terminal shows them. */
  readonly problems: readonly { readonly severity: string; readonly text: string }[];
}

export interface ReportBook {
  readonly name: string;
  /** In the last build, or `not built`. */
  readonly status: string;
  readonly reason: string;
  readonly seconds: number;
  readonly includes: readonly number[];
}
