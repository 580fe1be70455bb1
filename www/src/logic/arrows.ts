/** Lays branch arrows out in lanes beside a listing. */

import type { Row } from "../engine/model.ts";

export const LANES = 6;
/** An arrow over more rows than this cannot be followed by eye. */
const LONGEST = 300;

/** From one position among the shown rows to another. Without a lane, only its ends are drawn. */
export interface Arrow {
  from: number;
  to: number;
  lane?: number;
}

export function arrowsOf(rows: Row[]): Arrow[] {
  const places = new Map<number, number>();
  rows.forEach(({ kind, address }, position) => {
    // A statement stands above instructions that come before its address, so any other row is a better end.
    const earlier = rows[places.get(address) ?? -1];
    if (!earlier || earlier.kind === "statement" || kind === "label") places.set(address, position);
  });
  const arrows: Arrow[] = [];
  let statementTarget: number | undefined;
  rows.forEach(({ kind, target }, from) => {
    if (kind !== "instruction") statementTarget = target;
    // A statement and the instruction under it share one arrow.
    else if (target === statementTarget) return;
    const to = target === undefined ? undefined : places.get(target);
    if (to !== undefined && to !== from) arrows.push({ from, to });
  });

  // Short arrows go nearest to the code. Those that end at one row can share a lane.
  const FREE = -1;
  const owners = Array.from({ length: LANES }, () => new Int32Array(rows.length).fill(FREE));
  const length = ({ from, to }: Arrow): number => Math.abs(to - from);
  for (const arrow of arrows.filter((one) => length(one) <= LONGEST).sort((a, b) => length(a) - length(b))) {
    const [top, end] = [Math.min(arrow.from, arrow.to), Math.max(arrow.from, arrow.to) + 1];
    const fits = (lane: Int32Array): boolean =>
      lane.subarray(top, end).every((owner) => owner === FREE || owner === arrow.to);
    const lane = owners.findIndex(fits);
    if (lane < 0) continue;
    owners[lane]?.fill(arrow.to, top, end);
    arrow.lane = lane;
  }
  return arrows;
}
