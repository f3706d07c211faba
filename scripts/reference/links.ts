// Finds the relative links in Markdown files that lead nowhere.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { anchorOf } from './markdown.ts';

const NOT_OURS = /^(\.git|node_modules|dist|coverage|release)$/;
const LINK = /\]\(<?([^)\s>]+)|^\[[^\]]+\]:\s*(\S+)|\b(?:src|href)="([^"]+)"/g;

function markdownIn(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return NOT_OURS.test(entry.name) ? [] : markdownIn(path);
    return path.endsWith('.md') ? [path] : [];
  });
}

/** Fenced code is blanked, so the lines keep their numbers. */
function linesOf(path: string): string[] {
  const blank = (block: string): string => block.replace(/[^\n]/g, '');
  return readFileSync(path, 'utf8')
    .replace(/^ *(`{3,})[\s\S]*?^ *\1/gm, blank)
    .split('\n');
}

/** A heading that repeats is numbered: `usage`, `usage-1`. */
function anchorsOf(path: string): Set<string> {
  const anchors = new Set<string>();
  for (const line of linesOf(path).filter((text) => /^#{1,6} /.test(text))) {
    const base = anchorOf(line.replace(/^#+/, '').trim());
    let anchor = base;
    for (let count = 1; anchors.has(anchor); count++) anchor = `${base}-${count}`;
    anchors.add(anchor);
  }
  return anchors;
}

export function brokenLinks(root: string): string[] {
  const files = markdownIn(root);
  const anchors = new Map(files.map((path) => [path, anchorsOf(path)]));
  const leadsNowhere = (from: string, link: string): boolean => {
    if (/^([a-z][a-z\d+.-]*:|\/\/)/i.test(link)) return false;
    const [file = '', anchor] = decodeURI(link).split('#');
    const path = file ? join(file.startsWith('/') ? root : dirname(from), file) : from;
    return !existsSync(path) || Boolean(anchor && anchors.get(path)?.has(anchor) === false);
  };
  return files.flatMap((path) =>
    linesOf(path).flatMap((line, index) =>
      [...line.replace(/`[^`]*`/g, '').matchAll(LINK)]
        .map(([, inline, reference, html]) => inline ?? reference ?? html ?? '')
        .filter((link) => leadsNowhere(path, link))
        .map((link) => `${relative(root, path)}:${index + 1}: the link ${link} leads nowhere`),
    ),
  );
}
