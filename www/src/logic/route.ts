/** The view, and its form in the URL's fragment. */

import type { Link } from "../engine/model.ts";

export const VIEWS = ["dart", "statements", "both", "instructions"] as const;
export type View = (typeof VIEWS)[number];
export const LISTS = ["functions", "classes", "strings", "pool", "assets", "notes"] as const;
export type ListName = (typeof LISTS)[number];

export interface Route {
  /** The start of the id of the snapshot that the links belong to. */
  app?: string;
  /** A function, an instruction, a class, an asset or a source file. */
  show?: Link;
  view: View;
  graph: boolean;
  /** The panel under the code has the references to one link, or the calls around one. */
  refs?: Link;
  calls?: Link;
  list: ListName;
}

/** `preferred` is the view for a fragment that leads to no place. One that does and names no view means both. */
export function parseRoute(fragment: string, preferred: View = "both"): Route {
  const fields = new URLSearchParams(fragment.replace(/^#/, ""));
  const link = (name: string): Link | undefined => fields.get(name)?.match(/^[a-z]+(:[\da-fx]+)+$/)?.[0];
  const isPlace = fields.has("app") || fields.has("show");
  return {
    app: fields.get("app")?.match(/^[\da-f]+$/)?.[0],
    show: link("show"),
    view: VIEWS.find((view) => view === fields.get("view")) ?? (isPlace ? "both" : preferred),
    graph: fields.has("graph"),
    refs: link("refs"),
    calls: link("calls"),
    list: LISTS.find((list) => list === fields.get("list")) ?? "functions",
  };
}

/** Leaves out what is as it starts. */
export function formatRoute({ app, show, view, graph, refs, calls, list }: Route): string {
  const fields = [
    app && `app=${app}`,
    show && `show=${show}`,
    view !== "both" && `view=${view}`,
    graph && "graph",
    refs && `refs=${refs}`,
    calls && `calls=${calls}`,
    list !== "functions" && `list=${list}`,
  ];
  return `#${fields.filter(Boolean).join("&")}`;
}
