import type { JSX } from "preact";
import type { Item, Origin } from "../engine/model.ts";
import { ORIGIN_NAMES, textOf } from "../logic/format.ts";
import { Spans } from "./spans.tsx";

/** An item's name or value, cut short where there is no room. */
export function ItemText({ item }: { item: Item }): JSX.Element {
  return (
    <span class="item-text mono" title={[textOf(item.spans), item.detail].join("\n").trim()}>
      <Spans spans={item.spans} inert />
      {item.remark && <span class="count"> {item.remark}</span>}
    </span>
  );
}

/** Whose code something is. A dependency goes by its name. */
export function OriginTag(owner: { origin: Origin | null; package?: string | null }): JSX.Element | null {
  const { origin } = owner;
  if (!origin || origin === "unknown") return null;
  return (
    <span class={`tag origin-${origin}`}>
      {(origin === "package" && owner.package) || ORIGIN_NAMES[origin]}
    </span>
  );
}
