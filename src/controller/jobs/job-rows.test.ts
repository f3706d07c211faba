import fc from 'fast-check';
import { expect, it } from 'vitest';
import { jobStatus } from '../../catalog/job-shapes.ts';
import { type JobRow, JobRows } from './job-rows.ts';

const ZERO = '00000000-0000-0000-0000-000000000000';
// Ids of zeros also occur across the edges of rows.
const ids = fc.oneof(fc.uuid(), fc.constantFrom(ZERO, ZERO.replace(/0$/, '1'), ZERO.replace(/^0/, '1')));
const steps = fc.record({
  act: fc.constantFrom('add', 'add', 'add', 'add', 'end', 'remove', 'prune'),
  id: ids,
  revision: fc.integer({ min: 1, max: 5000 }),
  status: fc.constantFrom(...jobStatus.options),
});

it('behaves as a sorted list of objects', () => {
  fc.assert(
    fc.property(fc.array(steps, { maxLength: 400, size: 'max' }), (all) => {
      const rows = new JobRows();
      let list: JobRow[] = [];
      for (const { act, id, revision, status } of all) {
        const some = list[revision % list.length];
        if (act === 'add') {
          const isNew = list.every((row) => row.revision !== revision);
          expect(rows.add(id, revision)).toBe(isNew);
          if (isNew) list = [...list, { id, revision }].sort((a, b) => b.revision - a.revision);
        } else if (act === 'prune') {
          const gone: JobRow[] = [];
          rows.removeBefore(revision / 10, (row) => gone.unshift(row));
          expect(gone).toEqual(list.filter((row) => row.revision < revision / 10));
          list = list.slice(0, list.length - gone.length);
        } else if (some && act === 'end') {
          rows.setStatus(some.revision, status);
          some.status = status;
        } else if (some) {
          rows.remove(some.revision);
          list = list.filter((row) => row !== some);
        }
        for (const wanted of [id, some?.id]) expect(rows.find(wanted)).toEqual(list.find((row) => row.id === wanted));
      }
      expect([...rows.newestFirst()]).toEqual(list);
      expect([...rows.newestFirst('failed')]).toEqual(list.filter(({ status = 'failed' }) => status === 'failed'));
    }),
    { numRuns: 30 },
  );
});

it.each(['', '0', ZERO.slice(1), `${ZERO}0`, ZERO.replace('0', 'g')])('has no row for the id %j', (id) => {
  const rows = new JobRows();
  rows.add(ZERO, 1);
  expect([rows.find(id), rows.add(id, 2)]).toEqual([undefined, false]);
});
