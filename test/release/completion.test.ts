// The completion scripts, in the real shells. bash's is tested beside the CLI's source.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { describeWith } from '../harness/needs.ts';
import { Program } from '../harness/program.ts';
import { useFolder } from '../harness/scratch.ts';
import { shell } from './workshop.ts';

/** zsh completes only on a terminal. This types a line and Tab into one, and prints what the line became. */
const ZSH = String.raw`
  zmodload zsh/zpty
  zpty shell zsh -f -i
  zpty -w shell 'show() { print -r -- "$BUFFER" > line; exit }; zle -N show; bindkey -e "^T" show'
  zpty -w shell "autoload compinit; $1; print READY''TO''TYPE"
  zpty -r shell seen '*READYTOTYPE*'
  zpty -wn shell "$2"$'\t\C-t'
  zpty -r shell > /dev/null
  cat line
`;

const CASES = [
  ['osapi cli', 'client'],
  ['osapi client node sysc', 'sysctl'],
  ['osapi client -T web-01 node sysctl get --ke', '--key'],
  ['osapi client node os get --target _al', '_all'],
  ['osapi client job list --status parti', 'partial_failure'],
  ['osapi completion z', 'zsh'],
  ['osapi start -f sett', 'settings.yaml'],
];

const folder = useFolder();

async function install(shellName: string, file: string): Promise<void> {
  writeFileSync(join(folder, 'settings.yaml'), '');
  writeFileSync(join(folder, file), (await new Program(['completion', shellName]).ended).stdout);
}

describeWith('zsh', 'zsh', () => {
  beforeAll(() => install('zsh', '_osapi'));
  const lastWord = async (setUp: string, typed: string) =>
    (await shell(folder, ['zsh', '-fc', ZSH, 'zsh', setUp, typed], { TERM: 'xterm' })).trim().split(' ').at(-1);

  it.each(CASES)('completes %s from fpath', async (typed, word) => {
    expect(await lastWord('fpath+=$PWD; compinit -u -d $PWD/dump', typed)).toBe(word);
  });

  it('completes when sourced', async () => {
    expect(await lastWord('compinit -u -D; source ./_osapi', 'osapi cli')).toBe('client');
  });
});

describeWith('fish', 'fish', () => {
  beforeAll(() => install('fish', 'osapi.fish'));

  it.each(CASES)('completes %s', async (typed, word) => {
    const argv = ['fish', '--no-config', '-c', 'source osapi.fish; complete -C $argv[1]', typed];
    const offered = await shell(folder, argv, { HOME: folder });
    expect(offered.replace(/\t.*/g, '').trim()).toBe(word);
  });
});
