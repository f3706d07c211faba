// Fills `@fact.<key>` references into a job's input.
import { FACT_KEYS, type Facts } from '../catalog/host-shapes.ts';
import type { Input } from '../catalog/validate.ts';
import { didYouMean } from '../text/phrases.ts';

const REFERENCE = /@(@?)fact\.([\w.-]*)/g;
const PLAIN_IN_SHELL = /^[\w.,:/@%+-]+$/;
const SHELL_KEYWORD = /^(case|coproc|do|done|elif|else|esac|fi|for|function|if|in|select|then|time|until|while)$/;

/** The value of each key that a reference can name, or `undefined` where this host does not have it. */
export function referenceValues(hostname: string, facts: Facts): Map<string, string | undefined> {
  const all = { ...facts, hostname };
  const values = new Map(Object.entries(FACT_KEYS).map(([key, { fact }]) => [key, all[fact]?.toString()]));
  const add = (key: string, value: unknown): void => {
    values.set(key, typeof value === 'string' ? value : JSON.stringify(value));
    if (typeof value === 'object' && value)
      for (const [name, inner] of Object.entries(value)) add(`${key}.${name}`, inner);
  };
  for (const [key, value] of Object.entries(facts.custom ?? {})) add(`custom.${key}`, value);
  return values;
}

type Values = ReadonlyMap<string, string | undefined>;

/** The longest key that ends at a word's end, so `@fact.hostname.example.com` works. */
function keyOf(word: string, values: Values): string | undefined {
  const keys = [...values.keys()];
  const [key] = keys
    .filter((known) => word.startsWith(known) && !/\w/.test(word[known.length] ?? ''))
    .sort((a, b) => b.length - a.length);
  if (!key) return undefined;
  // After a map, a further word is a member that it lacks, and not text to append.
  const misspelt = /^\.\w/.test(word.slice(key.length)) && keys.some((known) => known.startsWith(`${key}.`));
  return misspelt ? undefined : key;
}

function fill(text: string, values: Values, place: (value: string, at: number, key: string) => string): string {
  return text.replace(REFERENCE, (whole: string, escaped: string, word: string, at: number) => {
    if (escaped) return whole.slice(1);
    const key = keyOf(word, values);
    if (!key) {
      throw new Error(
        `unknown fact reference @fact.${word}${didYouMean(word, values.keys())}; write @@fact. for the literal text`,
      );
    }
    const value = values.get(key);
    if (value === undefined) throw new Error(`this host has no value for @fact.${key}`);
    return place(value, at, key) + word.slice(key.length);
  });
}

/** How a piece of script ends: in which quote (`'`, `"` or none), and whether in a backslash that is still at work. */
function endOf(script: string): { quote: string; escaping: boolean } {
  const open: string[] = [];
  let at = 0;
  for (; at < script.length; at++) {
    const [char, inside] = [script[at], open.at(-1)];
    if (inside === "'" || inside === '#') {
      if (char === (inside === '#' ? '\n' : "'")) open.pop();
    } else if (char === '\\') at++;
    else if (char === '(' && (inside !== '"' || script[at - 1] === '$')) open.push('(');
    else if ((char === '"' && inside === '"') || (char === ')' && inside === '(')) open.pop();
    else if (inside !== '"' && (char === '"' || char === "'")) open.push(char);
    else if (inside !== '"' && char === '#' && /[\s;&|(]/.test(script[at - 1] ?? ' ')) open.push('#');
  }
  return { quote: open.at(-1)?.replace(/[(#]/, '') ?? '', escaping: at > script.length };
}

/** Even a plain word can be a keyword, the rest of a variable's name, or the descriptor of a redirection. */
function readsAsSyntax(value: string, before: string, after: string): boolean {
  return SHELL_KEYWORD.test(value) || /\$\w*$/.test(before) || (/^\d+$/.test(value) && /^[<>]/.test(after));
}

/** A value that the shell could act on goes into a variable, which it expands but never parses. */
function fillScript(script: string, values: Values): string {
  const assignments: string[] = [];
  const filled = fill(script, values, (value, at, key) => {
    const [before, after] = [script.slice(0, at), script.slice(at + `@fact.${key}`.length)];
    const quotingUnknown = /<<|\$\(\(|`/.test(before);
    if (PLAIN_IN_SHELL.test(value) && (quotingUnknown || !readsAsSyntax(value, before, after))) return value;
    if (quotingUnknown) {
      throw new Error(
        `@fact.${key} holds shell characters, so it cannot follow a here-document, arithmetic or a backtick: assign it to a variable first`,
      );
    }
    const variable = `osapi_fact_${assignments.length}`;
    assignments.push(`${variable}='${value.replaceAll("'", "'\\''")}'; `);
    const { quote, escaping } = endOf(before);
    // A backslash before the reference does as it would before a letter: it stays in double quotes, and else goes.
    if (quote === '"') return `${escaping ? '\\' : ''}\${${variable}}`;
    return `${escaping ? '\n' : ''}${quote}"\${${variable}}"${quote}`;
  });
  return assignments.join('') + filled;
}

function fillDeep(value: unknown, values: Values): unknown {
  if (typeof value === 'string') return fill(value, values, (fact) => fact);
  if (Array.isArray(value)) return value.map((item) => fillDeep(item, values));
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, fillDeep(inner, values)]));
}

export function fillFacts(
  input: Input,
  values: Values,
  { secrets, shellFields }: { secrets?: readonly string[]; shellFields?: readonly string[] },
): Input {
  const fields = Object.entries(input).map(([name, value]) => {
    if (secrets?.includes(name)) return [name, value];
    return [
      name,
      shellFields?.includes(name) && typeof value === 'string' ? fillScript(value, values) : fillDeep(value, values),
    ];
  });
  return Object.fromEntries(fields);
}
