import type { JSX } from "preact";
import { type Arrow, LANES } from "../logic/arrows.ts";
import { LINE_HEIGHT } from "./row.tsx";

const LANE_WIDTH = 6;
const WIDTH = LANES * LANE_WIDTH + 10;

interface ArrowsProps {
  arrows: Arrow[];
  first: number;
  end: number;
  cursor: number;
}

/** The branch arrows beside the rows that are drawn. Those at the cursor stand out. */
export function Arrows({ arrows, first, end, cursor }: ArrowsProps): JSX.Element {
  const y = (row: number): number =>
    (Math.max(first - 1, Math.min(end, row)) - first + 0.5) * LINE_HEIGHT + 0.5;
  const path = ({ from, to, lane }: Arrow): string => {
    const head = `M${WIDTH - 5} ${y(to) - 3}l3 3-3 3`;
    const x = WIDTH - 9.5 - (lane ?? 0) * LANE_WIDTH;
    if (lane !== undefined) return `M${WIDTH - 2} ${y(from)}H${x}V${y(to)}H${WIDTH - 2}${head}`;
    const way = Math.sign(to - from);
    return `M${WIDTH - 2} ${y(from)}h-4.5v${7 * way}m-2.5 ${-3 * way}l2.5 ${3 * way}l2.5 ${-3 * way}${head}`;
  };
  const drawn = arrows.filter(({ from, to }) => Math.min(from, to) < end && Math.max(from, to) >= first);
  const isActive = ({ from, to }: Arrow): boolean => from === cursor || to === cursor;
  const paths = (wanted: (arrow: Arrow) => boolean): string => drawn.filter(wanted).map(path).join("");
  return (
    <svg class="arrows" width={WIDTH} height={(end - first) * LINE_HEIGHT} aria-hidden="true">
      <path d={paths(({ from, to }) => to > from)} />
      <path class="loop" d={paths(({ from, to }) => to < from)} />
      <path class="active" d={paths(isActive)} />
    </svg>
  );
}
