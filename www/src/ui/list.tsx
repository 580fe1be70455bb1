/** A list of any length that draws only the rows in view, with one active row that the keys move. */

import type { ComponentChildren, JSX } from "preact";
import { useId, useLayoutEffect, useState } from "preact/hooks";
import type { Item, Query } from "../engine/model.ts";
import { report } from "../state/overlays.ts";
import { indexed, opened } from "../state/session.ts";
import { type Scroller, useAnswer, useScroller } from "./hooks.ts";

export const ROW_HEIGHT = 24;
/** Rows are fetched in whole multiples of this, so that most scrolling needs no request. */
const PAGE = 64;

export interface List<T> {
  id: string;
  scroller: Scroller;
  /** Undefined until it is known. */
  total: number | undefined;
  error?: string;
  active: number;
  activeId: string | undefined;
  at(row: number): T | undefined;
  activate(row: number, jump?: boolean): void;
  pick(row: number): void;
  onKeyDown(event: KeyboardEvent): void;
}

type Rows<T> = Pick<List<T>, "total" | "error" | "at" | "pick">;

export function useList<T>(scroller: Scroller, rows: Rows<T>): List<T> {
  const [id, total] = [useId(), rows.total ?? 0];
  const [wanted, setWanted] = useState({ row: 0, jump: false, isShown: true });
  const active = Math.max(0, Math.min(wanted.row, total - 1));
  // A row can be asked for before the list has grown to hold it.
  useLayoutEffect(() => {
    if (wanted.isShown || wanted.row >= Math.max(total, 1)) return;
    wanted.isShown = true;
    scroller.reveal(wanted.row, wanted.jump);
  }, [wanted, total]);
  const activate = (row: number, jump = false): void => setWanted({ row, jump, isShown: false });
  const onKeyDown = (event: KeyboardEvent): void => {
    const next = scroller.rowAfter(event.key, active, total);
    if (next !== undefined) activate(next);
    else if (event.key === "Enter") rows.pick(active);
    else return;
    event.preventDefault();
  };
  const isDrawn = active >= scroller.range[0] && active < scroller.range[1] && rows.at(active) !== undefined;
  return {
    ...rows,
    id,
    scroller,
    active,
    activeId: isDrawn ? `${id}-${active}` : undefined,
    activate,
    onKeyDown,
  };
}

/** A list that the worker holds. */
export function useItems(query: Query, pick: (item: Item) => void, rowHeight = ROW_HEIGHT): List<Item> {
  const scroller = useScroller(rowHeight);
  const start = Math.max(0, Math.floor(scroller.range[0] / PAGE) - 1) * PAGE;
  const end = (Math.ceil(scroller.range[1] / PAGE) + 1) * PAGE;
  const key = JSON.stringify(query);
  const { value, error } = useAnswer(
    async (client) => ({ key, start, ...(await client.page(query, start, end)) }),
    [key, start, end, indexed.value === 1],
  );
  const list = useList(scroller, {
    total: error ? 0 : value?.total,
    error,
    at: (row) => value?.items[row - value.start],
    pick(row) {
      // What is drawn is what the user means, unless it is the answer to an earlier keystroke.
      const drawn = value?.key === key ? value.items[row - value.start] : undefined;
      if (drawn) pick(drawn);
      else
        opened.value?.client
          .page(query, row, row + 1)
          .then(({ items: [item] }) => item && pick(item), report);
    },
  });
  useLayoutEffect(() => list.activate(0), [query.list, query.text]);
  return list;
}

interface ListViewProps<T> {
  list: List<T>;
  label: string;
  role?: "listbox" | "tree";
  empty: string;
  onKeyDown?(event: KeyboardEvent): void;
  /** More attributes for a row. */
  attributes?(item: T): Record<string, unknown>;
  children(item: T): ComponentChildren;
}

export function ListView<T extends { link: string | null }>(props: ListViewProps<T>): JSX.Element {
  const { list, label, role = "listbox", onKeyDown = list.onKeyDown } = props;
  const { ref, range, rowHeight } = list.scroller;
  const rows: JSX.Element[] = [];
  for (let row = range[0]; row < Math.min(range[1], list.total ?? 0); row++) {
    const item = list.at(row);
    if (!item) continue;
    const attributes = {
      id: `${list.id}-${row}`,
      class: "item",
      style: { top: `${row * rowHeight}px`, height: `${rowHeight}px` },
      "aria-selected": row === list.active,
      "data-item": item.link,
      ...(role === "tree"
        ? { role: "treeitem" }
        : { role: "option", "aria-posinset": row + 1, "aria-setsize": list.total }),
      ...props.attributes?.(item),
      onClick(): void {
        list.activate(row);
        list.pick(row);
      },
    };
    rows.push(
      <div key={row} {...(attributes as object)}>
        {props.children(item)}
      </div>,
    );
  }
  const widget = {
    role,
    "aria-label": label,
    "aria-activedescendant": list.activeId,
    tabIndex: 0,
    onKeyDown,
  };
  return (
    <div class="list-frame">
      <div id={list.id} ref={ref} class="list" {...(list.total ? (widget as object) : {})}>
        <div role="presentation" style={{ height: `${(list.total ?? 0) * rowHeight}px` }}>
          {rows}
        </div>
      </div>
      {!list.total && (
        <p class={`placeholder ${list.error ? "error" : ""} ${list.total === undefined ? "late" : ""}`}>
          {list.error ?? (list.total === undefined ? "Working…" : props.empty)}
        </p>
      )}
    </div>
  );
}
