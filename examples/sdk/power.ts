// Plans a rolling reboot: one host at a time, each back before the next goes.
import { client, showPlan } from './setup.ts';

showPlan(await client.power.reboot('_all', { wait_for_return: true }, { batch: 1, dry_run: true }));
