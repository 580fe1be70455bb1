import type { RefObject } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Client } from "../engine/client.ts";
import { messageOf } from "../logic/format.ts";
import { rowAfterKey, rowsInView, topToShow } from "../logic/scrolling.ts";
import { opened, revision } from "../state/session.ts";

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
  const client = opened.value?.client;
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
  range: [number, number];
  reveal(row: number, jump: boolean): void;
  rowAfter(key: string, row: number, total: number): number | undefined;
}

/** Watches a scrolling element whose rows are all one height. */
export function useScroller(rowHeight: number): Scroller {
  const ref = useRef<HTMLDivElement>(null);
  const [range, setRange] = useState<[number, number]>([0, 64]);
  const viewport = () => ({ top: ref.current?.scrollTop ?? 0, height: ref.current?.clientHeight ?? 0 });
  const measure = (): void => {
    const next = rowsInView(viewport(), rowHeight);
    setRange((last) => (last[0] === next[0] && last[1] === next[1] ? last : next));
  };
  useEffect(() => {
    const [element, observer] = [ref.current, new ResizeObserver(measure)];
    if (element) observer.observe(element);
    element?.addEventListener("scroll", measure, { passive: true });
    return () => observer.disconnect();
  }, []);
  return {
    ref,
    rowHeight,
    range,
    reveal(row, jump) {
      if (ref.current) ref.current.scrollTop = topToShow(row, viewport(), rowHeight, jump);
      measure();
    },
    rowAfter: (key, row, total) =>
      rowAfterKey(key, row, total, Math.floor(viewport().height / rowHeight) - 1),
  };
}
