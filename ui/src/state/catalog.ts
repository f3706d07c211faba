// The catalog, arranged as the dashboard shows it.
import { runsOnHosts } from '@osapi/catalog/description.ts';
import { type Description, manifest } from '@osapi/sdk/index.ts';

const byName = new Map(manifest.definitions.map((description) => [description.name, description]));

export const operations: Description[] = manifest.definitions.filter(runsOnHosts);

export function describe(name: string): Description | undefined {
  return byName.get(name);
}

/** Operations that share a permission's subject belong together: `sysctl:read` and `sysctl:write`. */
export function categoryOf({ permission }: Description): string {
  return permission.split(':')[0] ?? permission;
}
