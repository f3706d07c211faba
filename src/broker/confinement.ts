// What the broker lets an agent do when it connects with its own key.
//
// Permissions alone would not hold: the broker sends its answer to any reply subject that a request names, so an
// agent could have its own record delivered to another host's key. Agents therefore live in an account of their
// own, with no streams. All its imports hang on one export, and the broker never lets an answer back in through
// the export that it came out of.
import { streamOf, subjectOf } from './bucket.ts';
import { consumerName, type Layout, type Subjects } from './layout.ts';
import { objectStreamOf } from './stores.ts';

export const ACCOUNTS = { main: 'OSAPI', agents: 'OSAPI_AGENTS', system: 'SYS' } as const;
/** Where the agents' account has JetStream's API. */
export const AGENT_API = '$OSAPI';
/** Where the main account has the system account's services. */
export const LIST_CONNECTIONS = '$BROKER.CONNZ';
export const KICK = '$BROKER.KICK';

export interface Permissions {
  pub: { allow: string[] };
  sub: { allow: string[] };
}

export function inboxOf(publicKey: string): string {
  return `_INBOX.${publicKey}`;
}

/** The accounts' imports and exports, for the broker's configuration. */
export function sharing(layout: Layout, subjects: Subjects): Record<keyof typeof ACCOUNTS, object> {
  const service = (account: string, subject: string, to = subject): object => ({ service: { account, subject }, to });
  const api = ['CONSUMER.INFO.>', 'CONSUMER.MSG.NEXT.>', 'DIRECT.GET.>', 'STREAM.MSG.GET.>'];
  const written = [layout.responses, layout.registry, layout.facts, layout.fileState].map((name) =>
    subjectOf(name, '>'),
  );
  const sent = [subjects.enrol('*'), subjects.join('*'), subjects.output('*', '*'), subjects.answer('*', '*')];
  const orders = subjects.orders('*', '*');
  const [connections, kick] = ['$SYS.REQ.SERVER.PING.CONNZ', '$SYS.REQ.SERVER.*.KICK'];
  return {
    main: {
      exports: [
        // An agent's pull lasts a minute.
        { service: '>', accounts: [ACCOUNTS.agents], response_type: 'stream', response_threshold: '70s' },
        { stream: orders, accounts: [ACCOUNTS.agents] },
      ],
      imports: [service(ACCOUNTS.system, connections, LIST_CONNECTIONS), service(ACCOUNTS.system, kick, `${KICK}.*`)],
    },
    agents: {
      imports: [
        ...api.map((subject) => service(ACCOUNTS.main, `$JS.API.${subject}`, `${AGENT_API}.${subject}`)),
        ...written.map((subject) => service(ACCOUNTS.main, subject, `${AGENT_API}.${subject}`)),
        ...[...sent, '$JS.ACK.>'].map((subject) => service(ACCOUNTS.main, subject)),
        { stream: { account: ACCOUNTS.main, subject: orders } },
      ],
    },
    system: {
      exports: [
        { service: connections, accounts: [ACCOUNTS.main], response_type: 'stream' },
        { service: kick, accounts: [ACCOUNTS.main] },
      ],
    },
  };
}

/** Any key may ask to be enrolled, and hear the answer. */
export function askerPermissions(subjects: Subjects, publicKey: string): Permissions {
  return { pub: { allow: [subjects.enrol(publicKey)] }, sub: { allow: [`${inboxOf(publicKey)}.>`] } };
}

export function agentPermissions(
  { layout, subjects }: { layout: Layout; subjects: Subjects },
  { publicKey, machineId, consumerPrefix }: { publicKey: string; machineId: string; consumerPrefix: string },
): Permissions {
  const consumer = `${layout.stream}.${consumerName(consumerPrefix, machineId)}`;
  const objects = objectStreamOf(layout.objects);
  const own = (bucket: string, keys: string): string[] => [
    subjectOf(bucket, keys),
    `DIRECT.GET.${streamOf(bucket)}.${subjectOf(bucket, keys)}`,
  ];
  const api = [
    ...[`CONSUMER.INFO.${consumer}`, `CONSUMER.MSG.NEXT.${consumer}`],
    ...[`DIRECT.GET.${objects}`, `STREAM.MSG.GET.${objects}`],
    ...own(layout.responses, `*.${machineId}.>`),
    ...own(layout.fileState, `${machineId}.*`),
    subjectOf(layout.registry, `agent.${machineId}`),
    subjectOf(layout.facts, `facts.${machineId}`),
  ];
  // Acknowledgements have two forms. Their lengths are fixed here, so that neither can spell another consumer's.
  const acks = [`$JS.ACK.${consumer}.*.*.*.*.*`, `$JS.ACK.*.*.${consumer}.*.*.*.*.>`];
  const sent = [subjects.join(machineId), subjects.output(machineId, '*'), subjects.answer(machineId, '*')];
  const asker = askerPermissions(subjects, publicKey);
  return {
    pub: { allow: [...asker.pub.allow, ...sent, ...acks, ...api.map((subject) => `${AGENT_API}.${subject}`)] },
    sub: { allow: [...asker.sub.allow, subjects.orders(machineId, '*')] },
  };
}
