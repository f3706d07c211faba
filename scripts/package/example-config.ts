// The osapi.yaml that the .deb installs: every key of the schema, commented out.
import { SETTINGS } from '../../src/config/load.ts';

const HEADER = `# OSAPI's configuration. Nothing is required: every key is shown here with its default, if it has one.
#
# To set a key, remove the # before it. Nested YAML works too, in place of the dots. Then:
#
#   osapi doctor
#   systemctl restart osapi
#
# For other hosts to join this one, set advertise. For this host to join another, set agent.join.`;

export function exampleConfig(): string {
  let section = '';
  const blocks = [...SETTINGS].flatMap(([key, { fallback, description }]) => {
    const group = key.split('.').slice(0, -1).slice(0, 2).join('.');
    const title = group && group !== section ? [`## ${group} `.padEnd(80, '#')] : [];
    section = group;
    return [...title, `# ${description.replaceAll('`', '')}\n#${key}: ${fallback ?? ''}`.trimEnd()];
  });
  return `${[HEADER, ...blocks].join('\n\n')}\n`;
}
