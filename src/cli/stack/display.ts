// Shows a run of a stack: the hosts at work, each block as it ends, and the recap.
import { stringify } from 'yaml';
import { type BlockReport, blockAction, type HostReport, type StackReport } from '../../stack/index.ts';
import { hasEnded } from '../../stack/report.ts';
import { formatDuration } from '../../text/duration.ts';
import { plural } from '../../text/phrases.ts';
import { harmless } from '../../text/terminal.ts';
import { coloredDiff } from '../job-results.ts';
import { print } from '../output.ts';
import { Progress } from '../progress.ts';
import { layOut, type Page, pageOf, wrap } from '../table-layout.ts';

const TONES = { changed: 'yellow', unchanged: 'green', skipped: 'dim', failed: 'red' } as const;
const COUNTS = ['changed', 'unchanged', 'skipped', 'failed'] as const;
/** The rest of a program's output is in its job. */
const OUTPUT_LINES = 20;

function indent(text: string, spaces: number): string {
  return text.replace(/^(?=.)/gm, ' '.repeat(spaces));
}

function prose(text: string, margin: number, { width }: Page): string {
  return wrap(harmless(text), Math.max(20, width - margin), (part) => part.length).join('\n');
}

function lastLines(output: unknown): string {
  const lines = String(output ?? '')
    .trimEnd()
    .split(/\r?\n/);
  const cut =
    lines.length > OUTPUT_LINES ? [`(${plural(lines.length - OUTPUT_LINES, 'line')} before these: see the job)`] : [];
  return harmless([...cut, ...lines.slice(-OUTPUT_LINES)].join('\n'));
}

function detailsOf({ status, error, changes, warnings, data }: HostReport, isQuery: boolean, page: Page): string {
  const { colors } = page;
  const steps = changes.flatMap(({ description, diff }) => [
    `* ${harmless(description)}`,
    diff && indent(coloredDiff(diff, colors), 2),
  ]);
  const answer = isQuery && status === 'unchanged' && data && Object.keys(data).length ? stringify(data) : '';
  return [
    ...steps,
    ...[answer, data?.stdout, data?.stderr].map((output) => indent(lastLines(output), answer ? 0 : 2)),
    error && colors[status === 'failed' ? 'red' : 'dim'](prose(error, 4, page)),
    ...warnings.map((warning) => colors.yellow(prose(warning, 4, page))),
  ]
    .filter(Boolean)
    .join('\n');
}

/** Hosts that have the same thing to say say it once. */
function blockText(block: BlockReport, isDryRun: boolean, page: Page): string {
  const { colors } = page;
  const isQuery = blockAction({ op: block.action })?.operations[0]?.kind === 'query';
  const groups = new Map<string, { details: string; names: string[]; status: keyof typeof TONES }>();
  for (const host of block.hosts) {
    if (!hasEnded(host.status)) continue;
    const details = detailsOf(host, isQuery, page);
    const group = groups.get(host.status + details) ?? { details, names: [], status: host.status };
    groups.set(host.status + details, group);
    group.names.push(host.hostname);
  }
  const lines = [...groups.values()].flatMap(({ details, names, status }) => {
    const word = isDryRun && status === 'changed' ? 'would change' : status;
    const hosts = indent(prose(names.join(', '), word.length + 4, page), word.length + 4).trimStart();
    return [`  ${colors[TONES[status]](`${word}:`)} ${hosts}`, ...(details ? [indent(details, 4)] : [])];
  });
  const jobs = block.status === 'failed' ? block.job_ids.slice(-1).map((id) => colors.dim(`  job ${id}`)) : [];
  const about = block.job_ids.length ? `${block.action}, ${formatDuration(block.duration_ms)}` : block.action;
  return [`${colors.bold(harmless(block.name))} ${colors.dim(`(${about})`)}`, ...lines, ...jobs].join('\n');
}

function verdictOf({ name, dry_run, ok, blocks, recap, duration_ms }: StackReport): string {
  const changed = new Set(
    blocks.flatMap(({ hosts }) => hosts.filter((host) => host.changed).map((host) => host.machine_id)),
  );
  const { length: failed } = recap.filter((host) => host.failed);
  const tally = `${changed.size} of ${plural(recap.length, 'host')} ${dry_run ? 'would change' : 'changed'}`;
  const trouble = failed ? `, ${failed} failed` : ok ? '' : ', cancelled';
  const { length: unsure } = blocks.filter(({ hosts }) => hosts.some((host) => host.assumed));
  const doubt = unsure ? `\n${plural(unsure, 'block')} could not be previewed in full, and may fail: see above.` : '';
  const ending = dry_run ? `${doubt}\nThis was a dry run: nothing was changed.` : '';
  return `Stack ${name}: ${tally}${trouble}, in ${formatDuration(duration_ms)}.${ending}`;
}

export class RunDisplay {
  #progress: Progress | undefined;

  take(report: StackReport, block?: BlockReport, host?: HostReport): void {
    if (!block) return;
    if (host) {
      this.#showHost(block, host);
      return;
    }
    // The lines at the foot count the hosts of the running blocks, so they start afresh when those change.
    this.clear();
    if (hasEnded(block.status)) print(`${blockText(block, report.dry_run, pageOf())}\n`);
    const running = report.blocks.filter(({ status }) => status === 'running');
    if (!running.length) return;
    this.#progress = new Progress();
    this.#progress.take({
      type: 'job',
      job_id: '',
      operation: '',
      hosts: running.flatMap(({ hosts }) => hosts).length,
    });
    for (const each of running) for (const host of each.hosts) this.#showHost(each, host);
  }

  clear(): void {
    this.#progress?.stop();
    this.#progress = undefined;
  }

  async finish(report: StackReport): Promise<void> {
    const headers = ['HOSTNAME', ...COUNTS.map((status) => status.toUpperCase())];
    const rows = report.recap.map((host) => [host.hostname, ...COUNTS.map((status) => String(host[status]))]);
    print(`${await layOut({ headers, rows })}\n\n${verdictOf(report)}`);
  }

  #showHost(block: BlockReport, { status, changed, error, ...host }: HostReport): void {
    if (status === 'pending' || block.status !== 'running') return;
    const hostname = `${host.hostname} (${block.name})`;
    const from = { type: 'host', hostname, machine_id: `${host.machine_id} ${block.name}` } as const;
    const result = {
      hostname,
      status: status === 'failed' || status === 'skipped' ? status : 'ok',
      changed,
      error,
    } as const;
    this.#progress?.take(
      status === 'running' ? { ...from, state: 'started' } : { ...from, state: 'completed', result },
    );
  }
}
