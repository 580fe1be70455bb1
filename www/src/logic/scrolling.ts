/** The arithmetic of long lists whose rows are all one height. */

const OVERSCAN = 8;

export interface Viewport {
  top: number;
  height: number;
}

/** The rows to draw: the first, and the one after the last. */
export function rowsInView({ top, height }: Viewport, rowHeight: number): [number, number] {
  return [
    Math.max(0, Math.floor(top / rowHeight) - OVERSCAN),
    Math.ceil((top + height) / rowHeight) + OVERSCAN,
  ];
}

/** Where to scroll to so that a row shows. A jump puts it a third of the way down; a step moves the least. */
export function topToShow(row: number, { top, height }: Viewport, rowHeight: number, jump: boolean): number {
  const [start, end] = [row * rowHeight, (row + 1) * rowHeight];
  if (start >= top && end <= top + height) return top;
  if (jump) return Math.max(0, start - Math.floor(height / 3 / rowHeight) * rowHeight);
  return start < top ? start : end - height;
}

/** The row that a key moves to, if it is one that moves. */
export function rowAfterKey(key: string, row: number, total: number, page: number): number | undefined {
  const steps: Record<string, number> = {
    ArrowUp: -1,
    ArrowDown: 1,
    PageUp: -page,
    PageDown: page,
    Home: -total,
    End: total,
  };
  const step = steps[key];
  return step === undefined ? undefined : Math.max(0, Math.min(total - 1, row + step));
}
