// docs/reference/configuration.md, from the schema.
import { SETTINGS } from '../../src/config/load.ts';
import { RENAMED } from '../../src/config/schema.ts';
import { code, page, prose, table } from './markdown.ts';

function sectionOf(key: string): string {
  return key.includes('.') ? code(key.slice(0, key.indexOf('.'))) : 'General';
}

export function configurationPage(): string {
  const sections = [...new Set([...SETTINGS.keys()].map(sectionOf))];
  const rowsOf = (section: string): string[][] =>
    [...SETTINGS]
      .filter(([key]) => sectionOf(key) === section)
      .map(([key, { fallback, description }]) => [code(key), fallback ? code(fallback) : '', prose(description)]);
  return page('Configuration reference', [
    'Every key of osapi.yaml. Each has an environment variable too: `controller.api.port` is ' +
      '`OSAPI_CONTROLLER_API_PORT`. [Configuration](../configuration.md) explains how they combine.',
    ...sections.flatMap((section) => [`## ${section}`, table(['Key', 'Default', 'Meaning'], rowsOf(section))]),
    '## Older spellings',
    'These still load, each with the keys below it.',
    table(
      ['Older', 'Today'],
      RENAMED.map(([old, current]) => [code(old), current ? code(current) : 'Has no effect']),
    ),
  ]);
}
