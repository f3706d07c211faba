import type { JobView } from '@osapi/sdk/index.ts';
import type { HostReport } from '@osapi/stack/index.ts';
import { plural } from '@osapi/text/phrases.ts';
import { Ban, RotateCw, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { GuardedButton } from '@/components/shell/guarded-button.tsx';
import { confirm } from '@/primitives/confirmation.tsx';
import { toast } from '@/primitives/toasts.tsx';
import { describe } from '@/state/catalog.ts';
import { act } from '@/state/endpoints.ts';
import { isUnderWay } from './job-status.tsx';

export function JobActions({ job, hosts = [] }: { job: JobView; hosts?: HostReport[] }): ReactNode {
  const navigate = useNavigate();
  const { id, operation, options, target } = job;
  const failed = hosts.filter(({ status }) => status === 'failed');
  const description = describe(operation.type);

  async function retry(only?: HostReport[]): Promise<void> {
    const where = only ? plural(only.length, 'failed host') : `the hosts that ${target} reaches now`;
    const question = { title: `Run ${operation.type} again?`, body: `It runs on ${where}.`, action: 'Run again' };
    const changes = description?.kind !== 'query' && !options.dry_run;
    if (changes && !(await confirm({ ...question, danger: description?.destructive }))) return;
    const reply = await act('job.retry', { id, target_hostname: only?.map(({ machine_id }) => machine_id).join(',') });
    if (reply) await navigate(`/jobs/${reply.job_id}`);
  }

  async function cancel(): Promise<void> {
    const reply = await act('job.cancel', { id });
    if (reply) toast(reply.message);
  }

  async function remove(): Promise<void> {
    const question = {
      title: 'Delete this job?',
      body: 'Its results go with it. What it did to hosts stays.',
      action: 'Delete',
      danger: true,
    };
    if ((await confirm(question)) && (await act('job.delete', { id }))) await navigate('/jobs', { replace: true });
  }

  if (isUnderWay(job.status)) {
    return (
      <GuardedButton calls={['job.cancel', operation.type]} icon={Ban} onClick={cancel}>
        Cancel
      </GuardedButton>
    );
  }
  return (
    <>
      {failed.length > 0 && failed.length < hosts.length && (
        <GuardedButton calls={['job.retry', operation.type]} icon={RotateCw} onClick={() => retry(failed)}>
          Retry {failed.length} failed
        </GuardedButton>
      )}
      <GuardedButton calls={['job.retry', operation.type]} icon={RotateCw} onClick={() => retry()}>
        Retry
      </GuardedButton>
      <GuardedButton calls={['job.delete']} icon={Trash2} onClick={remove}>
        Delete
      </GuardedButton>
    </>
  );
}
