// Stacks: a list of blocks, each one operation with a target. Everything here runs in Node and in browsers. It loads
// the catalog's schemas and a YAML parser, so import it when it is first needed.
//
// Validate   checkStack(stack) gives every problem, each with its path: ['blocks', 2, 'with', 'mode'].
// Forms      blockAction(block) gives the fields of a block's `with`. ensurable() lists what `ensure` takes.
// Import     await readStack(bytesOrText, { file, readSource }) gives { stack, sources }, or throws InvalidStack, whose
//            problems have lines.
// Export     writeStack(stack) gives YAML that reads back the same. withoutSecrets(stack) first, for a download.
// Preview    await applyStack(client, stack, { dry_run: true, sources }): each host's `changes` hold the diffs.
// Apply      await applyStack(client, stack, { sources, signal, onProgress }). onProgress gets the report so far, first
//            with every block and host `pending`. It is one object that changes in place: copy it for React state.
//            The signal cancels the running jobs, and the report still arrives.
// Save       await saveStack(client, stack, sources). Load with (await client.stack.get({ name })).stack.
export type { Block, Stack } from '../catalog/endpoints/stack.ts';
export { type Action, blockAction, ensurable } from './actions.ts';
export { type ApplyOptions, applyStack } from './apply.ts';
export { checkSavable, checkStack, InvalidStack, type Problem, withoutSecrets } from './check.ts';
export { type ReadOptions, readStack, writeStack } from './file.ts';
export type { BlockReport, HostRecap, HostReport, Progress, StackReport } from './report.ts';
export { type Sources, saveStack } from './sources.ts';
