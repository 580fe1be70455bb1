/** Callers and callees, as trees that open as far as the user likes. */

import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Item, Link } from "../engine/model.ts";
import { counted, textOf } from "../logic/format.ts";
import { addressLink, kindOf } from "../logic/links.ts";
import { useAnswer } from "../ui/hooks.ts";
import { Icon } from "../ui/icon.tsx";
import { OriginTag } from "../ui/item.tsx";
import { Spans } from "../ui/spans.tsx";

const FIRST_CALLS = 100;

export function kindOfUse({ site }: Item): string {
  return site ? `${site[2] ? "possible " : ""}${site[1]}` : "";
}

interface BranchProps {
  list: "callers" | "callees";
  /** The functions from the root down to this one. */
  path: Link[];
}

function Call({ list, path, item }: BranchProps & { item: Item }): JSX.Element {
  const [isOpen, setOpen] = useState(false);
  const link = item.link ?? "";
  const isRecursive = path.includes(link);
  const canOpen = !isRecursive && ["fn", "virtual"].includes(kindOf(link));
  // A caller's name leads to its call.
  const target = list === "callers" && item.site ? addressLink(item.site[0]) : link;
  const use = isRecursive ? "recursive" : kindOfUse(item);
  return (
    <li>
      <div class="call">
        {canOpen ? (
          <button
            type="button"
            class="twist"
            aria-expanded={isOpen}
            aria-label={`${list} of ${textOf(item.spans)}`}
            onClick={() => setOpen(!isOpen)}
          >
            <Icon name="chevron" />
          </button>
        ) : (
          <span class="twist" />
        )}
        <span class="item-text mono">
          <Spans spans={item.spans.map((span) => ({ ...span, link: target }))} />
          {item.remark && <span class="count"> {item.remark}</span>}
        </span>
        {use !== "call" && <span class="count">{use}</span>}
        {item.origin === "app" && <OriginTag origin="app" />}
      </div>
      {isOpen && <Branch list={list} path={[...path, link]} />}
    </li>
  );
}

function Branch({ list, path }: BranchProps): JSX.Element {
  const [limit, setLimit] = useState(FIRST_CALLS);
  const text = path.at(-1) ?? "";
  const { value, error } = useAnswer((client) => client.page({ list, text }, 0, limit), [text, limit]);
  return (
    <ul class="calls">
      {value?.items.map((item) => (
        <Call key={item.link} {...{ list, path, item }} />
      ))}
      {!value?.total && <li class="call muted">{error ?? (value ? "None found." : "Working…")}</li>}
      {value && value.total > limit && (
        <li class="call">
          <button type="button" class="text-button" onClick={() => setLimit(2 * limit)}>
            {counted(value.total - limit)} more
          </button>
        </li>
      )}
    </ul>
  );
}

export function CallTrees({ link }: { link: Link }): JSX.Element {
  return (
    <div class="call-trees">
      <section aria-label="Callers">
        <h3 class="eyebrow">Called by</h3>
        <Branch list="callers" path={[link]} />
      </section>
      <section aria-label="Callees">
        <h3 class="eyebrow">Calls</h3>
        <Branch list="callees" path={[link]} />
      </section>
    </div>
  );
}
