import type { RefObject } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Client } from "../engine/client.ts";
import { messageOf } from "../logic/format.ts";
import { rowAfterKey, rowsInView, topToShow } from "../logic/scrolling.ts";
import { openClient, revision } from "../state/session.ts";

export interface Answer<T> {
  value?: T;
  error?: string;
}

/**
 * Asks the open app, and again when `inputs` or its names change. The last answer stays until the next comes.
 * Questions that are overtaken while one is under way are never asked.
 */
export function useAnswer<T>(ask: (client: Client) => Promise<T>, inputs: unknown[]): Answer<T> {
  const [answer, setAnswer] = useState<Answer<T>>({});
  const queue = useRef<Promise<unknown>>(Promise.resolve());
  const client = openClient.value;
  useLayoutEffect(() => {
    let isWanted = true;
    queue.current = queue.current.then(async () => {
      if (!isWanted || !client) return;
      try {
        setAnswer({ value: await ask(client) });
      } catch (error) {
        if (isWanted) setAnswer({ error: messageOf(error) });
      }
    });
    return () => {
      isWanted = false;
    };
  }, [client, revision.value, ...inputs]);
  return answer;
}

export interface Scroller {
  ref: RefObject<HTMLDivElement | null>;
  rowHeight: number;
  /** The rows to draw: the first, and the one after the last. */
  readonly range: [number, number];
  /** Scrolls to a row. Called while rendering, before `range` is read, it saves drawing the old rows first. */
  reveal(row: number, jump: boolean): void;
  /** The same, but puts the row at the top. */
  start(row: number): void;
  /** Scrolls by some rows. */
  shift(rows: number): void;
  rowAfter(key: string, row: number, total: number): number | undefined;
}

/** Watches a scrolling element whose rows are all one height. */
export function useScroller(rowHeight: number): Scroller {
  const ref = useRef<HTMLDivElement>(null);
  // Asking the element instead would make the browser lay the page out.
  const viewport = useRef({ top: 0, height: 0, isAhead: false, drawn: "" }).current;
  const [, redraw] = useState({});
  let isRendering = true;
  const range = (): [number, number] =>
    rowsInView({ ...viewport, height: viewport.height || innerHeight }, rowHeight);
  useLayoutEffect(() => {
    viewport.drawn = range().join();
    if (viewport.isAhead && ref.current) {
      ref.current.scrollTop = viewport.top;
      // Near the end there is less to scroll than was asked for.
      viewport.top = ref.current.scrollTop;
    }
    viewport.isAhead = isRendering = false;
    if (range().join() !== viewport.drawn) redraw({});
  });
  useEffect(() => {
    const element = ref.current;
    if (!element) return undefined;
    const measure = (): void => {
      if (!viewport.isAhead) viewport.top = element.scrollTop;
      viewport.height = element.clientHeight;
      if (range().join() !== viewport.drawn) redraw({});
    };
    const observer = new ResizeObserver(measure);
    observer.observe(element);
    element.addEventListener("scroll", measure, { passive: true });
    return () => observer.disconnect();
  }, []);
  const scrollTo = (top: number): void => {
    if (top === viewport.top) return;
    [viewport.top, viewport.isAhead] = [top, true];
    if (!isRendering) redraw({});
  };
  return {
    ref,
    rowHeight,
    get range() {
      return range();
    },
    reveal(row, jump) {
      scrollTo(topToShow(row, { ...viewport, height: viewport.height || innerHeight / 2 }, rowHeight, jump));
    },
    start: (row) => scrollTo(Math.max(0, row) * rowHeight),
    shift: (rows) => scrollTo(Math.max(0, viewport.top + rows * rowHeight)),
    rowAfter: (key, row, total) => rowAfterKey(key, row, total, Math.floor(viewport.height / rowHeight) - 1),
  };
}
