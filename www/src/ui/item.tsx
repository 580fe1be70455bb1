import type { JSX } from "preact";
import type { Item, Origin } from "../engine/model.ts";
import { ORIGIN_NAMES, textOf } from "../logic/format.ts";
import { Spans } from "./spans.tsx";

/** An item's name or value, cut short where there is no room. */
export function ItemText({ item }: { item: Item }): JSX.Element {
  return (
    <span class="item-text mono" title={[textOf(item.spans), item.detail].join("\n").trim()}>
      <Spans spans={item.spans} inert />
    </span>
  );
}

export function OriginTag({ origin }: { origin: Origin | null }): JSX.Element | null {
  return origin && origin !== "unknown" ? (
    <span class={`tag origin-${origin}`}>{ORIGIN_NAMES[origin]}</span>
  ) : null;
}
