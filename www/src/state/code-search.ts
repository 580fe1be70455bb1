/** The search in code: its text, its results so far, and stopping it. */

import { effect, signal } from "@preact/signals";
import type { Hit } from "../engine/model.ts";
import { messageOf } from "../logic/format.ts";
import { adjust, pane } from "./navigation.ts";
import { openClient } from "./session.ts";

/** Nobody reads more, and each takes memory. */
export const MOST_HITS = 10_000;

export interface CodeSearch {
  text: string;
  hits: Hit[];
  /** The part of the code that has been searched. */
  done: number;
  isRunning: boolean;
  error?: string;
}

const NONE: CodeSearch = { text: "", hits: [], done: 0, isRunning: false };

export const codeSearch = signal(NONE);
/** Set while the panel is open. It is a new object each time that the user asks for the panel. */
export const searchPanel = signal<object | undefined>(undefined);
/** Tells the search that is wanted from those that it has replaced. */
let wanted: symbol | undefined;

export function stopSearch(): void {
  wanted = undefined;
  codeSearch.value = { ...codeSearch.peek(), isRunning: false };
}

export function startSearch(text: string): void {
  const [client, ticket] = [openClient.value, Symbol()];
  if (!client || !text.trim()) return;
  wanted = ticket;
  codeSearch.value = { ...NONE, text, isRunning: true };
  const hear = (found: Hit[], done: number): boolean => {
    if (wanted !== ticket) return false;
    const hits = codeSearch.value.hits.concat(found);
    const isCut = hits.length > MOST_HITS;
    const isRunning = done < 1 && !isCut;
    codeSearch.value = { text, hits: hits.slice(0, MOST_HITS), done: isCut ? 0 : done, isRunning };
    return isRunning;
  };
  client.searchCode(text, hear).catch((error: unknown) => {
    if (wanted === ticket) codeSearch.value = { ...NONE, text, error: messageOf(error) };
  });
}

/** Opens the panel, and searches for `text` if there is any. */
export function showCodeSearch(text = ""): void {
  adjust({ refs: undefined, calls: undefined });
  searchPanel.value = {};
  pane.value = "code";
  openClient.value?.helpers.expectJob();
  startSearch(text);
}

export function closeCodeSearch(): void {
  stopSearch();
  searchPanel.value = undefined;
}

effect(() => {
  if (!openClient.value) return;
  wanted = searchPanel.value = undefined;
  codeSearch.value = NONE;
});
