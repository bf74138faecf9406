import type { Job } from './executor.js';

/** The script's exit status when the prover's is not zero. A wrapper that fails by itself is unlikely to use it. */
export const PROVER_FAILED = 44;

/** These describe the machine or the queue, so the node's own values stand. */
const NODE_VARIABLES =
  /^(_|PWD|OLDPWD|SHLVL|HOSTNAME|TMPDIR|TMP|TEMP|DISPLAY|UID|EUID|PPID|IFS|OPTIND|SHELLOPTS|BASHOPTS|(BASH|SSH|SLURM|SLURMD|PBS|SGE|LSB)_\w*)$/;

export const quote = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;

export interface ScriptRequest {
  readonly job: Job;
  /** This attempt's directory. The prover runs only while it exists. */
  readonly lease: string;
  /** Lines for the queueing system. */
  readonly directives: readonly string[];
  /** The prover's files, with the sizes that they have here. */
  readonly images: readonly (readonly [file: string, size: number])[];
}

/**
 * What runs on the node. Its last act is to write the report that `Lease.read` takes, so a job without one
 * never reached a verdict. Its variables are not exported, and have a prefix that no prover's has.
 */
export function jobScript({ job, lease, directives, images }: ScriptRequest): string {
  // A wrapper need not pass the environment on, and a key holds the values that are set here.
  const variables = Object.entries(job.env).flatMap(([name, value]) =>
    value !== undefined && /^[A-Za-z_]\w*$/.test(name) && !NODE_VARIABLES.test(name)
      ? [`export ${name}=${quote(value)}`]
      : [],
  );
  const imageChecks = images.map(
    ([file, size]) =>
      `[ "$(size_of ${quote(file)})" = ${size} ] || refuse ${quote(`its ${file} is missing, or is another build of ACL2`)}`,
  );
  return `#!/bin/sh
${directives.join('\n')}

for CERT_name in $(env | sed -n -e 's/^\\(ACL2_[A-Za-z0-9_]*\\)=.*/\\1/p' -e 's/^\\(CERT_[A-Za-z0-9_]*\\)=.*/\\1/p'); do
  unset "$CERT_name"
done
${variables.join('\n')}
CERT_lease=${quote(lease)}
CERT_log=${quote(job.log)}
CERT_limit=${Math.ceil(job.timeoutSeconds ?? 0)}

size_of() { if [ -f "$1" ]; then echo $(($(wc -c < "$1"))); else echo 0; fi; }
tree_of() {
  echo "$1"
  for CERT_child in $(cat /proc/"$1"/task/*/children 2>/dev/null || pgrep -P "$1"); do tree_of "$CERT_child"; done
}
publish() {
  cat > "$CERT_lease/report.tmp" && mv "$CERT_lease/report.tmp" "$CERT_lease/report"
}
refuse() {
  printf 'refused %s: %s\\n' "$(uname -n)" "$1" | publish
  exit ${PROVER_FAILED}
}
watch_prover() {
  CERT_seconds=0 CERT_peak=0
  while sleep 1; do
    kill -0 "$1" || return
    CERT_tree=$(tree_of "$1")
    [ -d "$CERT_lease" ] || break
    for CERT_size in $(for CERT_pid in $CERT_tree; do sed -n 's/^VmHWM:\\(.*\\)kB/\\1/p' /proc/"$CERT_pid"/status; done); do
      [ "$CERT_size" -le "$CERT_peak" ] || { CERT_peak=$CERT_size; echo "peak $CERT_peak" >> "$CERT_lease/notes"; }
    done
    CERT_seconds=$((CERT_seconds + 1))
    [ "$CERT_seconds" != "$CERT_limit" ] || { echo 'timeout 1' >> "$CERT_lease/notes"; break; }
  done
  kill -KILL $CERT_tree
}

[ -d "$CERT_lease" ] || { echo "$(uname -n) cannot see $CERT_lease, or the build has ended" >&2; exit 1; }
cd ${quote(job.cwd)} || refuse "it cannot enter the book's directory"
${imageChecks.join('\n')}
echo "; Running on $(uname -n)" >> "$CERT_log"
: > "$CERT_lease/notes"
CERT_start=$(date +%s)
${quote(job.command)} < ${quote(job.input)} >> "$CERT_log" 2>&1 &
CERT_prover=$!
watch_prover "$CERT_prover" > /dev/null 2>&1 &
CERT_watcher=$!
wait "$CERT_prover"
CERT_status=$?
kill "$CERT_watcher" 2> /dev/null
{
  cat "$CERT_lease/notes"
  echo "seconds $(($(date +%s) - CERT_start))"
  echo sizes $(for CERT_file in ${filesOf(job).map(quote).join(' ')}; do size_of "$CERT_file"; done)
  echo "status $CERT_status"
} | publish
[ "$CERT_status" = 0 ] || exit ${PROVER_FAILED}
`;
}

/** Those whose sizes the report lists, in order. */
export function filesOf(job: Job): string[] {
  return [job.log, ...job.expects];
}
