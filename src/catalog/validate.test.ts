import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { absolutePath, anyObject, duration, labels, line, text, timestamp } from './fields.ts';
import { InvalidInput, validate, validateBeforeFacts } from './validate.ts';

const definition = {
  input: {
    name: line.min(1).max(20),
    count: z.int().min(1).max(9).default(3),
    mode: z.enum(['a', 'b']).optional(),
    path: absolutePath.optional(),
    wait: duration.optional(),
    since: timestamp.optional(),
    routes: z
      .array(z.strictObject({ via: z.ipv4() }))
      .max(2)
      .optional(),
    labels: labels.optional(),
    vars: anyObject.optional(),
    password: text.regex(/^\w+$/).optional(),
  },
  secrets: ['password'],
  check: ({ mode, path }) => (mode && path ? 'give mode or path, not both' : undefined),
};

const nest = (levels) => JSON.parse(`${'{"a":'.repeat(levels)}1${'}'.repeat(levels)}`);

describe('validate', () => {
  it('fills in defaults', () => expect(validate(definition, { name: 'x' })).toEqual({ name: 'x', count: 3 }));

  it.each([
    [{ name: undefined }, 'name is required'],
    [{ name: '' }, 'name must not be empty'],
    [{ name: 7 }, 'name must be text'],
    [{ name: 'x'.repeat(21) }, 'name must have at most 20 characters'],
    [{ name: 'a\nb' }, 'name must be one line, with no control characters'],
    [{ count: 1.5 }, 'count must be a whole number'],
    [{ count: '1' }, 'count must be a number'],
    [{ count: 0 }, 'count must be at least 1'],
    [{ mode: 'c' }, 'mode must be one of a, b'],
    [{ path: 'etc' }, 'path must be an absolute path'],
    [{ wait: '5' }, 'wait must be a duration such as 30s, 1h30m or 7d'],
    [{ since: 'today' }, 'since must be a time such as 2026-01-05T10:00:00Z'],
    [{ routes: [{ via: '10.0.0.1' }, { via: 'x' }] }, 'routes[1].via must be an IPv4 address'],
    [{ routes: [{ via: '10.0.0.1', to: 'x' }] }, 'unknown field "to" in routes[0]'],
    [{ labels: { 'a\nb': 1 } }, 'labels."a\\nb" must be text'],
    [{ name: undefined, nmae: 'x' }, 'unknown field "nmae" (did you mean name?)'],
    [JSON.parse('{"__proto__": {}}'), 'unknown field "__proto__"'],
    [{ password: 'hunter 2' }, 'password must match /^\\w+$/'],
    [{ mode: 'a', path: '/etc' }, 'give mode or path, not both'],
  ])('refuses %j', (fields, message) => {
    expect(() => validate(definition, { name: 'x', ...fields })).toThrow(new InvalidInput(message));
  });

  it.each([[null], [[]], ['text']])('refuses %j as the whole input', (input) => {
    expect(() => validate(definition, input)).toThrow('the input must be an object');
  });

  it('takes 32 levels and no more', () => {
    expect(validate(definition, { name: 'x', vars: nest(31) }).vars).toEqual(nest(31));
    for (const levels of [32, 100_000]) {
      expect(() => validate(definition, { name: 'x', vars: nest(levels) })).toThrow('more than 32 levels');
    }
  });

  it('takes or refuses any JSON in any field', () => {
    fc.assert(
      fc.property(fc.constantFrom(...Object.keys(definition.input)), fc.jsonValue(), (field, value) => {
        try {
          validate(definition, { name: 'x', [field]: value });
        } catch (error) {
          expect(error).toBeInstanceOf(InvalidInput);
          expect(error.message).toContain(field);
        }
      }),
      { numRuns: 500 },
    );
  });
});

describe('before facts are filled in', () => {
  it.each([
    { mode: '@fact.custom.mode' },
    { path: '@fact.custom.home/x' },
    { routes: [{ via: '@fact.custom.gateway' }] },
  ])('%j is left for the agent to judge', (fields) => {
    expect(() => validateBeforeFacts(definition, { name: 'x', ...fields })).not.toThrow();
    expect(() => validate(definition, { name: 'x', ...fields })).toThrow(InvalidInput);
  });

  it.each([
    [{ count: '@fact.custom.count' }, 'count'],
    [{ path: '@@fact.literal' }, 'path'],
    [{ password: '@fact.hostname' }, 'password'],
    [{ mode: '@fact.custom.mode', count: 0 }, 'count'],
    [{ unknown: '@fact.hostname' }, 'unknown'],
  ])('%j is refused at once', (fields, field) => {
    expect(() => validateBeforeFacts(definition, { name: 'x', ...fields })).toThrow(new RegExp(`^${field} `));
  });
});
