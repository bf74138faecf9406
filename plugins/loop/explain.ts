export function explain(_: unknown): undefined { return undefined; }
