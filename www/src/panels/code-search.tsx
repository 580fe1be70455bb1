/** The panel that searches all the code, and lists the lines that match. */

import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Hit } from "../engine/model.ts";
import { counted } from "../logic/format.ts";
import {
  type CodeSearch,
  closeCodeSearch,
  codeSearch,
  MOST_HITS,
  searchPanel,
  startSearch,
  stopSearch,
} from "../state/code-search.ts";
import { useScroller } from "../ui/hooks.ts";
import { Icon, IconButton } from "../ui/icon.tsx";
import { OriginTag } from "../ui/item.tsx";
import { ListView, useList } from "../ui/list.tsx";
import { Splitter } from "../ui/splitter.tsx";

export const PLACE_HEIGHT = 40;

function statusOf({ text, hits, done, isRunning, error }: CodeSearch): string {
  if (!text || error) return "";
  const lines = counted(hits.length, "line");
  if (isRunning || done === 1) return lines;
  return hits.length === MOST_HITS ? `The first ${lines}` : `${lines}, stopped at ${Math.floor(100 * done)}%`;
}

function emptyText({ text, done, isRunning }: CodeSearch): string {
  if (!text)
    return "Type text or a /regular expression/, and press Enter. The app's own code is searched first.";
  return isRunning ? "Searching…" : done === 1 ? "No line of code matches." : "Nothing was found so far.";
}

function Marked({ text, wanted }: { text: string; wanted: string }): JSX.Element {
  const start = text.toLowerCase().indexOf(wanted.toLowerCase());
  const found = text.slice(start, start + wanted.length);
  if (start < 0 || found.toLowerCase() !== wanted.toLowerCase()) return <>{text}</>;
  // A match far to the right would be out of sight.
  const before = start > 48 ? `…${text.slice(start - 24, start)}` : text.slice(0, start);
  return (
    <>
      {before}
      <mark>{found}</mark>
      {text.slice(start + wanted.length)}
    </>
  );
}

export function CodeSearchPanel({ visit }: { visit(hit: Hit): void }): JSX.Element {
  const search = codeSearch.value;
  const [typed, setTyped] = useState(search.text);
  const input = useRef<HTMLInputElement>(null);
  const list = useList(useScroller(PLACE_HEIGHT), {
    total: search.hits.length,
    error: search.error,
    at: (row) => search.hits[row] && { ...search.hits[row], link: null },
    pick: (row) => search.hits[row] && visit(search.hits[row]),
  });
  useLayoutEffect(() => {
    setTyped(search.text);
    list.activate(0);
  }, [search.text]);
  useLayoutEffect(() => {
    // A dialog that is closing still holds the focus.
    queueMicrotask(() => {
      input.current?.focus();
      input.current?.select();
    });
  }, [searchPanel.value]);
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === "Enter" && !event.isComposing) startSearch(typed);
    else if (event.key === "ArrowDown") list.scroller.ref.current?.focus();
    else if (event.key === "Escape") (search.isRunning ? stopSearch : closeCodeSearch)();
    else return;
    event.preventDefault();
  };
  return (
    <section class="drawer" aria-label="Search in code">
      <Splitter pane="drawer" label="Height of the panel" />
      <div class="drawer-bar search-bar">
        <label class="field">
          <Icon name="search" />
          <input
            ref={input}
            aria-label="Text to find in the code"
            placeholder="Search in code"
            enterkeyhint="search"
            autocomplete="off"
            autocapitalize="off"
            spellcheck={false}
            value={typed}
            onInput={(event) => setTyped(event.currentTarget.value)}
            onKeyDown={onKeyDown}
          />
        </label>
        <span class="count" role="status" aria-busy={search.isRunning}>
          {statusOf(search)}
        </span>
        {search.isRunning && (
          <button type="button" class="button" onClick={stopSearch}>
            Stop
          </button>
        )}
        <IconButton icon="close" label="Close the panel" onClick={closeCodeSearch} />
        {search.isRunning && <progress aria-label="Searching" value={search.done} />}
      </div>
      <ListView list={list} label="Lines that match" empty={emptyText(search)}>
        {(hit) => (
          <span class="two-lines">
            <span class="item-text mono">
              <Marked text={hit.text} wanted={search.text} />
            </span>
            <span class="place">
              <span class="item-text">{hit.name ?? [hit.library, hit.line].filter(Boolean).join(":")}</span>
              {hit.name && <span class="detail">{hit.library}</span>}
              <OriginTag origin={hit.origin} />
            </span>
          </span>
        )}
      </ListView>
    </section>
  );
}
