import type { ReactNode } from 'react';

const [COLUMNS, ROWS, STEP] = [13, 4, 72];

/** A grid, shaken in the same way each time. */
const NODES = Array.from({ length: COLUMNS * ROWS }, (_, index) => ({
  index,
  x: Math.round((index % COLUMNS) * STEP + 26 * Math.sin(index * 12.9898) + 30),
  y: Math.round(Math.floor(index / COLUMNS) * STEP * 0.7 + 18 * Math.sin(index * 78.233) + 8),
}));
const LINKS = NODES.flatMap((from) =>
  NODES.slice(from.index + 1)
    .filter((to) => Math.hypot(from.x - to.x, from.y - to.y) < STEP * 1.2)
    .map((to) => `M${from.x} ${from.y}L${to.x} ${to.y}`),
).join('');

/** A faint network map behind the top of a page. Its beacons are composited, so they cost no repainting. */
export function Backdrop(): ReactNode {
  return (
    <div
      aria-hidden
      className="fade-out-edges pointer-events-none absolute inset-x-0 top-0 -z-10 h-48 overflow-clip max-sm:opacity-40"
    >
      <div className="absolute top-0 right-0 h-48 w-232">
        <svg role="presentation" className="size-full fill-line-strong">
          <path d={LINKS} className="stroke-line-strong/60" />
          {NODES.map(({ index, x, y }) => (
            <circle key={index} cx={x} cy={y} r={2.5} />
          ))}
        </svg>
        {NODES.filter(({ index }) => index % 4 === 2).map(({ index, x, y }) => (
          <span
            key={index}
            style={{ left: x, top: y, animationDelay: `${(index * 5) % 9}s` }}
            className="absolute -m-1 size-2 rounded-full bg-action opacity-0 motion-safe:animate-signal"
          />
        ))}
      </div>
    </div>
  );
}
