// Logs go to stderr: JSON lines, or short text on a terminal.
import { type DestinationStream, destination, type Logger, pino, stdTimeFunctions } from 'pino';
import { messageOf } from '../text/phrases.ts';
import { harmless } from '../text/terminal.ts';
import { currentTraceId } from './tracing.ts';

export type { Logger };

const readable: DestinationStream = {
  write(json: string): void {
    const { time, level, subsystem = '', msg, ...fields } = JSON.parse(json);
    const rest = Object.entries(fields).map(([key, value]) => ` ${key}=${JSON.stringify(value)}`);
    const clock = new Date(time).toTimeString().slice(0, 8);
    process.stderr.write(
      `${harmless(`${clock} ${level.toUpperCase().padEnd(5)} ${subsystem}: ${msg}${rest.join('')}`)}\n`,
    );
  },
};

export function createLogger(debug: boolean, json = !process.stderr.isTTY): Logger {
  // A full disk or a closed pipe must not take the component down with its log.
  const stream = json ? destination({ dest: 2, sync: true }).on('error', () => {}) : readable;
  return pino(
    {
      level: debug ? 'debug' : 'info',
      base: null,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
      serializers: { error: (error) => (debug && error instanceof Error ? error.stack : messageOf(error)) },
      mixin: () => ({ trace_id: currentTraceId() }),
    },
    stream,
  );
}
