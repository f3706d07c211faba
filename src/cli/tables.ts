// Prints a reply as the catalog's tables.
import type { Table } from '../catalog/definition.ts';
import { type Grid, gridOf } from '../catalog/grid.ts';
import { layOut, type Page, pageOf } from './table-layout.ts';

export async function titled(title: string | undefined, grid: Grid, page: Page): Promise<string> {
  const text = await layOut(grid, page);
  return text && title ? `${page.colors.bold(`${title}:`)}\n${text}` : text;
}

/** A blank line between the parts that have anything in them. */
export function paragraphs(parts: string[]): string {
  return parts.filter(Boolean).join('\n\n');
}

export async function renderTables(tables: readonly Table[], reply: unknown, page: Page = pageOf()): Promise<string> {
  return paragraphs(await Promise.all(tables.map((table) => titled(table.title, gridOf(table, reply), page))));
}
