/** The view, kept in step with the URL and the browser's history. */

import { batch, computed, signal } from "@preact/signals";
import type { Link } from "../engine/model.ts";
import { formatRoute, parseRoute, type Route } from "../logic/route.ts";
import { closeCard } from "./overlays.ts";
import { settings } from "./settings.ts";

/** Browsers limit how often the URL can change. */
const SETTLE_MS = 300;
const PAGE = location.href.replace(/#.*/, "");

const routeInUrl = (): Route => parseRoute(location.hash, settings.peek().view);

export const route = signal(routeInUrl());
/** Parts of it, for what should not be drawn again at every step. */
export const listOnShow = computed(() => route.value.list);
export const referencesOnShow = computed(() => route.value.refs);
/** Where the user last asked to be. It is a new object each time, even for the same place. */
export const destination = signal<{ link: Link | undefined }>({ link: undefined });
/** Which pane a narrow window shows. */
export const pane = signal<"browse" | "code" | "overview">("code");
/** Added to every address that is shown. */
export const base = signal(0n);

let home: Pick<Route, "app" | "show"> = {};
/** Where the cursor has moved to since the last arrival. */
let cursor: Link | undefined;
let timer: ReturnType<typeof setTimeout> | undefined;

const depth = (): number => history.state?.depth ?? 0;
const current = (): Route => ({ ...route.value, show: cursor ?? route.value.show });

function record(): void {
  clearTimeout(timer);
  history.replaceState({ depth: depth() }, "", formatRoute(current()));
}

function arrive(next: Route): void {
  cursor = undefined;
  closeCard();
  // Links made for another snapshot would lead to the wrong places in this one.
  const isForeign = next.app !== undefined && next.app !== home.app;
  const own = isForeign ? { ...next, show: undefined, refs: undefined, calls: undefined } : next;
  batch(() => {
    route.value = { ...own, app: home.app, show: own.show ?? home.show };
    destination.value = { link: route.value.show };
  });
}

/** What a URL has of a snapshot's id. */
export const keyOf = (snapshot: string): string => snapshot.slice(0, 8);

/** Starts on a newly opened snapshot: where the URL says if it is for this one, and else at `main`. */
export function enter(snapshot: string, main: Link | null): void {
  const app = keyOf(snapshot);
  if (app !== home.app) base.value = 0n;
  home = { app, show: main ?? undefined };
  pane.value = route.value.app === app ? "code" : "overview";
  arrive(current());
  record();
}

/** Changes the view as a step that Back undoes. */
export function go(change: Partial<Route>): void {
  const before = current();
  const next = { ...before, ...change };
  record();
  if (formatRoute(next) !== formatRoute(before))
    history.pushState({ depth: depth() + 1 }, "", formatRoute(next));
  pane.value = "code";
  closeCard();
  if ("show" in change) arrive(next);
  else route.value = next;
}

/** Changes the view without a step in the history. */
export function adjust(change: Partial<Omit<Route, "show">>): void {
  route.value = { ...route.value, ...change };
  record();
}

/** Has the URL, and so Back and a reload, lead to the cursor. */
export function rememberCursor(link: Link): void {
  cursor = link;
  clearTimeout(timer);
  timer = setTimeout(record, SETTLE_MS);
}

/** Goes back, but never off the page. */
export function back(): void {
  if (depth() > 0) history.back();
}

/** A whole address, because a bare fragment reads as a skip link to an element of the page. */
export function hrefOf(change: Partial<Route>): string {
  return PAGE + formatRoute({ ...route.peek(), ...change });
}

addEventListener("popstate", () => {
  clearTimeout(timer);
  if (home.app) arrive(routeInUrl());
  else route.value = routeInUrl();
});
