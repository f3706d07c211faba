// The commands that a user would type in a folder of their own.
import { execFile } from 'node:child_process';

/** For steps that download or compile. */
export const SLOW_MS = 900_000;

/** Gives standard output, and throws with all that was printed. The settings of an enclosing `npm test` stay out. */
export function shell(cwd: string, [program = '', ...args]: string[], env: NodeJS.ProcessEnv = {}): Promise<string> {
  const own = /^(OSAPI_|NODE_ENV$|npm_(?!config_))/;
  const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => !own.test(name)));
  return new Promise((resolve, reject) => {
    execFile(program, args, { cwd, env: { ...inherited, ...env } }, (error, stdout) =>
      error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout),
    );
  });
}

export function npm(cwd: string, ...args: string[]): Promise<string> {
  return shell(cwd, ['npm', ...args, '--prefer-offline', '--no-audit', '--no-fund', '--loglevel=error']);
}
