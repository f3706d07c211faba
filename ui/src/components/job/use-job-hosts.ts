import { byHostname } from '@osapi/jobs/host-order.ts';
import type { JobEvent } from '@osapi/sdk/index.ts';
import type { HostReport } from '@osapi/stack/index.ts';
import { useEffect, useState } from 'react';
import { streamOf } from '@/components/result/progress.ts';
import { isOutage, type Remote } from '@/state/endpoints.ts';
import { useLacks } from '@/state/identity.ts';
import { api } from '@/state/session.ts';
import { throttled } from '@/state/throttle.ts';

const RETRY_MS = 3000;

function after(event: Extract<JobEvent, { machine_id: string }>, before?: HostReport): HostReport {
  const { hostname, machine_id } = event;
  const host = before ?? {
    hostname,
    machine_id,
    status: 'pending',
    changed: false,
    error: '',
    changes: [],
    warnings: [],
  };
  if (event.type === 'output') {
    if (host.status !== 'pending' && host.status !== 'running') return host;
    return {
      ...host,
      status: 'running',
      data: { ...host.data, [event.stream]: streamOf(host, event.stream) + event.text },
    };
  }
  if (!event.result) return event.state === 'started' ? { ...host, status: 'running' } : host;
  const { status, changed, error, changes = [], warnings = [], ...data } = event.result;
  const succeeded = changed ? 'changed' : 'unchanged';
  return { ...host, status: status === 'ok' ? succeeded : status, changed, error, changes, warnings, data };
}

/** Each host's part in a job, with a command's output as it is written. */
export function useJobHosts(id: string | undefined): Remote<{ hosts: HostReport[]; ended: boolean }> {
  const lacking = useLacks()('job.events');
  const [attempt, setAttempt] = useState(0);
  const [seen, setSeen] = useState<{ id: string; hosts?: HostReport[]; ended?: boolean; error?: Error }>();

  useEffect(() => {
    if (!id || lacking) return;
    const stop = new AbortController();
    const byMachine = new Map<string, HostReport>();
    let ended = false;
    const show = throttled(() => {
      const hosts = [...byMachine.values()].sort(byHostname);
      if (!stop.signal.aborted) setSeen({ id, hosts, ended });
    });
    const follow = async (): Promise<void> => {
      for await (const event of api().job.events({ id }, { signal: stop.signal })) {
        if ('machine_id' in event) byMachine.set(event.machine_id, after(event, byMachine.get(event.machine_id)));
        ended = event.type === 'end';
        show();
      }
    };
    follow().catch((error: Error) => {
      if (stop.signal.aborted) return;
      setSeen({ id, error });
      if (isOutage(error)) setTimeout(() => stop.signal.aborted || setAttempt(attempt + 1), RETRY_MS);
    });
    return () => stop.abort();
  }, [id, lacking, attempt]);

  const { hosts, ended = false, error } = seen && seen.id === id ? seen : {};
  return { data: hosts && { hosts, ended }, error, lacking, retry: () => setAttempt(attempt + 1) };
}
