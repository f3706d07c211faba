// Finds the mistakes in a stack, with no controller.
import { z } from 'zod';
import { type Block, blockShape, MAX_BLOCKS, type Stack, stackShape } from '../catalog/endpoints/stack.ts';
import { operationsByName } from '../catalog/operations.ts';
import { InvalidInput, validate, validateBeforeFacts } from '../catalog/validate.ts';
import { InvalidTarget, parseTarget } from '../jobs/target.ts';
import { findCycle } from '../orchestrator/graph.ts';
import { didYouMean, quote } from '../text/phrases.ts';
import { blockAction, callsOf, ensurable, withObject } from './actions.ts';
import { REFERENCES, waitsFor } from './order.ts';

export type Path = (string | number)[];

export interface Problem {
  /** Where it is, such as `['blocks', 2, 'with', 'mode']`. The stack may lack the last key. */
  path: Path;
  message: string;
  /** For a stack that was read from text. */
  line?: number;
}

export class InvalidStack extends Error {
  override readonly name = 'InvalidStack';
  readonly problems: Problem[];

  constructor(problems: Problem[], file = 'stack') {
    super(problems.map(({ line, message }) => (line ? `${file}:${line}: ${message}` : message)).join('\n'));
    this.problems = problems;
  }
}

const STACK = { input: { ...stackShape, blocks: z.array(z.unknown()).min(1).max(MAX_BLOCKS) } };
const BLOCK = { input: blockShape };

export function isMap(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The catalog's sentences open with the field that they are about. */
function fieldIn(message: string): Path {
  return /^(?:unknown field (?:".*" in |"))?([^\s".[]+)/.exec(message)?.slice(1) ?? [];
}

function caught(path: Path, check: () => unknown): Problem[] {
  try {
    check();
    return [];
  } catch (error) {
    if (error instanceof InvalidInput) return [{ path: [...path, ...fieldIn(error.message)], message: error.message }];
    if (error instanceof InvalidTarget) return [{ path, message: error.message }];
    throw error;
  }
}

function targetProblems(target: unknown): Problem[] {
  return typeof target === 'string' ? caught(['target'], () => parseTarget(target)) : [];
}

export function inBlock(index: number, block: unknown, { path, message }: Problem): Problem {
  const name = isMap(block) && typeof block.name === 'string' ? quote(block.name) : index + 1;
  return { path: ['blocks', index, ...path], message: `block ${name}: ${message}` };
}

function unknownAction({ op, ensure = '' }: Block): Problem {
  if (op === undefined) {
    const hint = operationsByName.has(ensure) ? ': for one operation, write op' : didYouMean(ensure, ensurable());
    return {
      path: ['ensure'],
      message: `cannot ensure ${quote(ensure)}${hint || `: it takes ${ensurable().join(', ')}`}`,
    };
  }
  const names = [...operationsByName.keys()];
  const longer = names.filter((name) => `.${name}.`.includes(`.${op}.`)).slice(0, 5);
  const hint = longer.length ? ` (did you mean ${longer.join(' or ')}?)` : didYouMean(op, names);
  return { path: ['op'], message: `unknown operation ${quote(op)}${hint}` };
}

function actionProblems(block: Block): Problem[] {
  if ((block.op === undefined) === (block.ensure === undefined))
    return [{ path: ['ensure'], message: 'it needs exactly one of op and ensure' }];
  const action = blockAction(block);
  if (!action) return [unknownAction(block)];
  const { objectField, fields } = action;
  if (block.source && !objectField)
    return [{ path: ['source'], message: `${block.op ?? block.ensure} deploys no file, so it takes no source` }];
  if (block.source && objectField && block.with?.[objectField] !== undefined)
    return [{ path: ['source'], message: `give source or ${objectField}, not both` }];

  const known = fields.map(({ name }) => name);
  const unknown = Object.keys(block.with ?? {}).filter((name) => !known.includes(name));
  if (unknown.length) {
    return unknown.map((name) => ({
      path: ['with', name],
      message: `unknown field ${quote(name)}${didYouMean(name, known) || `: it takes ${known.join(', ') || 'none'}`}`,
    }));
  }
  return callsOf(action, (block.source ? withObject(block, 'source') : block).with ?? {})
    .flatMap(({ operation, input }) => caught(['with'], () => validateBeforeFacts(operation, input)))
    .slice(0, 1);
}

function referenceProblems(block: Block, names: unknown[]): Problem[] {
  return REFERENCES.flatMap((key) =>
    (block[key] ?? []).flatMap((name, index) => {
      if (names.includes(name)) return [];
      return { path: [key, index], message: `no block is named ${quote(name)}${didYouMean(name, names.map(String))}` };
    }),
  );
}

function blockProblems(value: unknown, index: number, names: unknown[]): Problem[] {
  if (!isMap(value)) return [{ path: [], message: 'it must be a map, with a name and an op' }];
  const malformed = caught([], () => validate(BLOCK, value));
  if (malformed.length) return malformed;
  const block = value as Block;
  const repeated =
    names.indexOf(block.name) < index ? [{ path: ['name'], message: 'an earlier block has this name' }] : [];
  return [...repeated, ...actionProblems(block), ...targetProblems(block.target), ...referenceProblems(block, names)];
}

function cycleProblems(blocks: Block[]): Problem[] {
  const byName = new Map(blocks.map((block) => [block.name, block]));
  const edges = new Map(
    blocks.map((block) => [block, waitsFor(block, blocks).flatMap((name) => byName.get(name) ?? [])]),
  );
  const cycle = findCycle(blocks, (block) => edges.get(block) ?? []) ?? [];
  const implied = cycle.some(({ depends_on }) => !depends_on)
    ? ' (without depends_on, a block waits for the one above)'
    : '';
  const message = `blocks wait for each other: ${cycle.map(({ name }) => name).join(' -> ')}${implied}`;
  // The order alone points only upwards, so some block of a cycle names itself or one below it.
  for (const [step, block] of cycle.entries()) {
    const next = cycle[step + 1];
    const key = next && REFERENCES.find((candidate) => block[candidate]?.includes(next.name));
    if (key && blocks.indexOf(next) >= blocks.indexOf(block))
      return [{ path: ['blocks', blocks.indexOf(block), key], message }];
  }
  return [];
}

/** Empty for a stack that can be run. */
export function checkStack(stack: unknown): Problem[] {
  if (!isMap(stack)) return [{ path: [], message: 'a stack must be a map, with a name and blocks' }];
  const blocks: unknown[] = Array.isArray(stack.blocks) ? stack.blocks.slice(0, MAX_BLOCKS) : [];
  const names = blocks.map((block) => (isMap(block) ? block.name : undefined));
  const problems = [
    ...caught([], () => validate(STACK, stack)),
    ...targetProblems(stack.target),
    ...blocks.flatMap((block, index) =>
      blockProblems(block, index, names).map((found) => inBlock(index, block, found)),
    ),
  ];
  return problems.length ? problems : cycleProblems(blocks as Block[]);
}

function secretsIn(block: Block): string[] {
  const secrets = blockAction(block)?.fields.filter(({ secret }) => secret) ?? [];
  return secrets.map(({ name }) => name).filter((name) => block.with?.[name] !== undefined);
}

/** Like `checkStack`, and a secret field is a problem too: anyone who may read jobs can read a saved stack. */
export function checkSavable(stack: unknown): Problem[] {
  const problems = checkStack(stack);
  if (problems.length) return problems;
  return (stack as Stack).blocks.flatMap((block, index) =>
    secretsIn(block).map((name) =>
      inBlock(index, block, { path: ['with', name], message: `${name} is secret, so it cannot be in a saved stack` }),
    ),
  );
}

export function withoutSecrets(stack: Stack): Stack {
  const blocks = stack.blocks.map((block) => {
    const secrets = secretsIn(block);
    const rest = Object.entries(block.with ?? {}).filter(([name]) => !secrets.includes(name));
    return secrets.length ? { ...block, with: Object.fromEntries(rest) } : block;
  });
  return { ...stack, blocks };
}
