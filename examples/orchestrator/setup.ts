// What the examples share. Run one with: OSAPI_TOKEN=... npx tsx examples/orchestrator/basic.ts [TARGET]
import type { Report } from 'osapi/orchestrator';
import { Client } from 'osapi/sdk';

export const client = new Client({
  url: process.env.OSAPI_URL ?? 'http://127.0.0.1:8080',
  token: process.env.OSAPI_TOKEN,
});

export const target = process.argv[2] ?? '_any';

export function show(report: Report): void {
  for (const { name, status, error, reason } of report.tasks) {
    const why = error?.message ?? reason;
    console.log(`${name}: ${status}${why ? ` (${why})` : ''}`);
  }
}
