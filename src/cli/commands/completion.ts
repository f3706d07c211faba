// Completion scripts. Each holds the whole tree, so pressing Tab starts no program.
import { Argument } from 'commander';
import { addExample } from '../arguments.ts';
import type { Define } from '../command-list.ts';
import { print } from '../output.ts';
import { allCommands, visibleOptions } from '../program.ts';
import { visibleChildren } from '../tree.ts';

/**
 * What may follow each place. A place is `osapi` and the command words so far. With a flag after it, it gives that
 * flag's values, where `FILE` stands for any file.
 */
type Places = [place: string, words: string[]][];

async function placesOf(): Promise<Places> {
  return (await allCommands()).flatMap(({ branch, command }): Places => {
    const options = visibleOptions(command);
    const words = [
      ...visibleChildren(branch).map(([word]) => word),
      ...command.registeredArguments.flatMap(({ argChoices }) => argChoices ?? ['FILE']),
      ...options.flatMap(({ long }) => long ?? []),
    ];
    const values = options.flatMap(({ flags, long, argChoices, required }): Places => {
      const choices = flags.endsWith('<file>') ? ['FILE'] : flags.endsWith('<target>') ? ['_all', '_any'] : argChoices;
      return required && choices && long !== '--osapi-file' ? [[`${command.name()} ${long}`, choices]] : [];
    });
    return [[command.name(), words], ...values];
  });
}

function shellTable(places: Places): string {
  const cases = places.map(([place, words]) => `    '${place}') next='${words.join(' ')}' ;;`);
  return `_osapi_next() {
  case "$1" in
    *' -f' | *' --osapi-file') next=FILE ;;
${cases.join('\n')}
    *) return 1 ;;
  esac
}

# Sets "next" to what may follow these words.
_osapi_after() {
  local place=osapi word last=
  for word in "$@"; do
    case "$word" in -*) ;; *) _osapi_next "$place $word" && place="$place $word" ;; esac
    last=$word
  done
  _osapi_next "$place"
  case "$last" in -*) _osapi_next "$place $last" ;; esac
}`;
}

const SCRIPTS: Record<string, (places: Places) => string> = {
  bash: (places) => `${shellTable(places)}

_osapi() {
  local next current=\${COMP_WORDS[COMP_CWORD]}
  _osapi_after "\${COMP_WORDS[@]:1:COMP_CWORD-1}"
  # With no reply, bash completes file names.
  [[ $next == FILE* && $current != -* ]] && { compopt -o default 2>/dev/null; COMPREPLY=(); return; }
  [[ $current != -* && $next != -* ]] && next=\${next%% -*}
  mapfile -t COMPREPLY < <(compgen -W "\${next#FILE}" -- "$current")
}
complete -F _osapi osapi`,

  zsh: (places) => `#compdef osapi
${shellTable(places)}

_osapi() {
  local next
  _osapi_after "\${(@)words[2,CURRENT-1]}"
  [[ $next == FILE* && $PREFIX != -* ]] && { _files; return }
  [[ $PREFIX != -* && $next != -* ]] && next=\${next%% -*}
  compadd -- \${=next#FILE}
}
if [[ $funcstack[1] == _osapi ]]; then _osapi "$@"; else compdef _osapi osapi; fi`,

  fish: (places) => `function __osapi_next
  switch $argv[1]
    case '* -f' '* --osapi-file'; echo FILE
${places.map(([place, words]) => `    case '${place}'; string split -- ' ' '${words.join(' ')}'`).join('\n')}
    case '*'; return 1
  end
  return 0
end

function __osapi_complete
  set -l place osapi
  set -l words (commandline -opc)
  for word in (string match -v -- '-*' $words[2..-1])
    __osapi_next "$place $word" >/dev/null; and set place "$place $word"
  end
  set -l next (__osapi_next $place)
  string match -q -- '-*' $words[-1]; and set -l values (__osapi_next "$place $words[-1]"); and set next $values
  contains FILE $next; and __fish_complete_path (commandline -ct)
  string match -v -- FILE $next
end
complete -c osapi -f -a '(__osapi_complete)'`,
};

export const completion: Define = (command) => {
  addExample(command, 'bash > /etc/bash_completion.d/osapi');
  command
    .addArgument(new Argument('<shell>', 'The shell').choices(Object.keys(SCRIPTS)))
    .action(async (shell: string) => print(SCRIPTS[shell]?.(await placesOf()) ?? ''));
};
