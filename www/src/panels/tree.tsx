/** Packages, libraries, classes and functions. */

import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import type { Item } from "../engine/model.ts";
import { counted, textOf } from "../logic/format.ts";
import { follow } from "../state/commands.tsx";
import { report } from "../state/overlays.ts";
import { opened } from "../state/session.ts";
import { filterTree, isOpen, nodeToShow, toggleNode, treeFilter, treeQuery } from "../state/tree.ts";
import { Icon, KindIcon } from "../ui/icon.tsx";
import { OriginTag } from "../ui/item.tsx";
import { ListView, useItems } from "../ui/list.tsx";
import { Spans } from "../ui/spans.tsx";
import { Filter } from "./filter.tsx";

const isBranch = (item: Item): boolean => item.kind !== "function";
const idOf = (item: Item): number => item.node?.[0] ?? 0;
const depthOf = (item: Item): number => item.node?.[1] ?? 0;

function pick(item: Item): void {
  if (isBranch(item)) toggleNode(idOf(item));
  else if (item.link) follow(item.link);
}

export function Tree(): JSX.Element {
  const list = useItems(treeQuery.value, pick);
  const wanted = nodeToShow.value;
  useEffect(() => {
    if (!wanted) return;
    const found = opened.value?.client.rowOf(treeQuery.value, wanted.node);
    found?.then((row) => row !== undefined && list.activate(row, true), report);
  }, [wanted]);

  const onKeyDown = (event: KeyboardEvent): void => {
    const item = list.at(list.active);
    const opens = event.key === "ArrowRight";
    if (!item || event.altKey || (!opens && event.key !== "ArrowLeft")) {
      list.onKeyDown(event);
      return;
    }
    event.preventDefault();
    if (isBranch(item) && isOpen(idOf(item)) !== opens) toggleNode(idOf(item));
    else if (opens) list.activate(list.active + Number(isBranch(item)));
    else if (depthOf(item) > 0) {
      let row = list.active;
      while (row > 0 && depthOf(list.at(row) ?? { ...item, node: null }) >= depthOf(item)) row--;
      list.activate(row);
    }
  };
  const attributes = (item: Item) => ({
    "aria-level": depthOf(item) + 1,
    "aria-expanded": isBranch(item) ? isOpen(idOf(item)) : undefined,
    title: item.kind === "class" ? textOf(item.spans) : item.detail,
  });
  return (
    <>
      <Filter what="functions" text={treeFilter.value} setText={filterTree} list={list} />
      <ListView
        role="tree"
        label="Functions"
        empty="No function matches."
        {...{ list, onKeyDown, attributes }}
      >
        {(item) => (
          <>
            <span class="twist">{isBranch(item) && <Icon name="chevron" />}</span>
            <KindIcon kind={item.kind} />
            <span class={item.kind === "package" && item.origin === "app" ? "item-text own" : "item-text"}>
              <Spans spans={item.spans} inert />
            </span>
            {item.kind === "package" && item.origin === "app" && <OriginTag origin="app" />}
            {item.remark && <span class="count">{item.remark}</span>}
            {item.count !== null && <span class="count">{counted(item.count)}</span>}
          </>
        )}
      </ListView>
    </>
  );
}
