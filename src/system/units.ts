export const SIZE_PATTERN = /^(\d+(?:\.\d+)?) ?([kKmMgGtT])(?:i?[bB])?$/;
export const DURATION_PATTERN = /^(\d+(?:\.\d+)?) ?(s|m|min|h)?$/;

/** Bytes in a size such as `512M` or `8 GB`. Units are powers of 1024, and only zero needs none. */
export function parseSize(text: string): number | undefined {
  if (text === '0') return 0;
  const match = SIZE_PATTERN.exec(text);
  return match
    ? Math.round(Number(match[1]) * 1024 ** ('KMGT'.indexOf(match[2]!.toUpperCase()) + 1))
    : undefined;
}

/** Seconds in a duration such as `90`, `90s`, `10m` or `2h`. */
export function parseDuration(text: string | number): number | undefined {
  const match = DURATION_PATTERN.exec(String(text));
  return match ? Number(match[1]) * 60 ** 'smh'.indexOf(match[2]?.[0] ?? 's') : undefined;
}

export function formatSize(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(bytes, 1)) / 10));
  return `${(bytes / 1024 ** power).toFixed(power > 0 ? 1 : 0)} ${['B', 'KB', 'MB', 'GB', 'TB'][power]}`;
}

export function formatDuration(seconds: number): string {
  if (seconds < 59.95) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  const minutes = Math.floor(whole / 60);
  return minutes < 60
    ? `${minutes} min ${whole % 60} s`
    : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function count(amount: number, noun: string, plural = `${noun}s`): string {
  return `${amount} ${amount === 1 ? noun : plural}`;
}
