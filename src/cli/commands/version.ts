import { VERSION } from '../../version.ts';
import type { Define } from '../command-list.ts';
import { print, printJson } from '../output.ts';
import { wantsJson } from '../settings.ts';

export const version: Define = (command) => {
  command.action(() => (wantsJson(command) ? printJson({ version: VERSION }) : print(VERSION)));
};
