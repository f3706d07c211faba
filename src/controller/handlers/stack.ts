import { isDeepStrictEqual } from 'node:util';
import { iso } from '../../broker/clock.ts';
import { readBucket } from '../../broker/watch.ts';
import type { Stack, stackEndpoints } from '../../catalog/endpoints/stack.ts';
import { MAX_INPUT_BYTES } from '../../catalog/validate.ts';
import { FORMAT } from '../../jobs/records.ts';
import { blockAction, callsOf } from '../../stack/actions.ts';
import { checkSavable, InvalidStack, inBlock } from '../../stack/check.ts';
import { formatBytes, quote } from '../../text/phrases.ts';
import { type Caller, demand, demandUnlimited } from '../access.ts';
import type { Handlers } from '../call.ts';
import { Refusal } from '../refusal.ts';

/** `stack.{name}` in the state bucket. */
interface Saved {
  v: number;
  stack: Stack;
  updated_at: number;
  updated_by: string;
}

const keyOf = (name: string): string => `stack.${name}`;

function refuseUnsavable(stack: Stack): void {
  if (Buffer.byteLength(JSON.stringify(stack)) > MAX_INPUT_BYTES)
    throw new Refusal(413, `the stack is larger than ${formatBytes(MAX_INPUT_BYTES)}`);
  const message = 'a saved stack cannot have a source: upload the file, and name the object';
  const problems = [
    ...checkSavable(stack),
    ...stack.blocks.flatMap((block, at) => (block.source ? inBlock(at, block, { path: ['source'], message }) : [])),
  ];
  if (problems.length) throw new Refusal(400, new InvalidStack(problems).message, { problems });
}

function demandOperations(caller: Caller, { blocks }: Stack): void {
  for (const block of blocks) {
    const action = blockAction(block);
    for (const { operation } of action ? callsOf(action, block.with ?? {}) : []) demand(caller, operation.permission);
  }
}

export const stackHandlers: Handlers<typeof stackEndpoints> = {
  stack: {
    async list(_, { services: { link, layout } }) {
      const stacks = [];
      for await (const { value } of readBucket<Saved>(link.require().session, layout.state, keyOf('*'))) {
        const { name, description, target, blocks } = value.stack;
        const saved = { updated_at: iso(value.updated_at), updated_by: value.updated_by };
        stacks.push({ name, description, target, blocks: blocks.length, ...saved });
      }
      return { stacks: stacks.sort((a, b) => a.name.localeCompare(b.name)), total: stacks.length };
    },
    async get({ name }, { services }) {
      const { value } = (await services.link.require().state.get<Saved>(keyOf(name))) ?? {};
      if (!value) throw new Refusal(404, `no saved stack is named ${quote(name)}`);
      return { stack: value.stack, updated_at: iso(value.updated_at), updated_by: value.updated_by };
    },
    // Others run a saved stack with their own rights, so it may hold only what its author could do on any host.
    async save(stack, { services: { link, clock }, caller }) {
      demandUnlimited(caller, 'save stacks');
      refuseUnsavable(stack);
      demandOperations(caller, stack);
      const saved = { v: FORMAT, stack, updated_at: clock.now(), updated_by: caller.subject };
      const revision = await link
        .require()
        .state.update<Saved>(keyOf(stack.name), (old) => (isDeepStrictEqual(old?.stack, stack) ? undefined : saved));
      return { name: stack.name, changed: revision !== undefined };
    },
    async delete({ name }, { services, caller }) {
      demandUnlimited(caller, 'delete stacks');
      const { state } = services.link.require();
      const deleted = (await state.get(keyOf(name))) !== undefined;
      if (deleted) await state.delete(keyOf(name));
      return { name, deleted };
    },
  },
};
