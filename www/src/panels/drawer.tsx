/** The panel under the code: the references to something, the calls around a function, or a search in code. */

import type { JSX } from "preact";
import { useLayoutEffect } from "preact/hooks";
import type { Item, Link } from "../engine/model.ts";
import { AssetButton } from "../files/assets.tsx";
import { counted, rebased, textOf } from "../logic/format.ts";
import { addressLink, kindOf } from "../logic/links.ts";
import { searchPanel } from "../state/code-search.ts";
import { follow, showCalls, showReferences } from "../state/commands.tsx";
import { adjust, base, go, route } from "../state/navigation.ts";
import { opened } from "../state/session.ts";
import { Choices } from "../ui/choices.tsx";
import { useAnswer } from "../ui/hooks.ts";
import { IconButton } from "../ui/icon.tsx";
import { OriginTag } from "../ui/item.tsx";
import { ListView, useItems } from "../ui/list.tsx";
import { Spans } from "../ui/spans.tsx";
import { Splitter } from "../ui/splitter.tsx";
import { CallTrees, kindOfUse } from "./calls.tsx";
import { CodeSearchPanel, PLACE_HEIGHT } from "./code-search.tsx";
import { WholeConstantButton } from "./constant.tsx";

const close = (): void => adjust({ refs: undefined, calls: undefined });

function Bar({ link, total }: { link: Link; total?: number }): JSX.Element {
  const { value } = useAnswer((client) => client.items([link]), [link]);
  return (
    <div class="drawer-bar">
      <Choices
        label="Panel"
        class="tabs"
        names={kindOf(link) === "fn" ? ["references", "calls"] : ["references"]}
        chosen={route.value.calls ? "calls" : "references"}
        choose={(name) => (name === "calls" ? showCalls(link) : showReferences(link))}
      />
      <span class="item-text mono">
        <Spans spans={value?.[0]?.spans ?? []} />
      </span>
      {value?.[0]?.kind === "string" && <AssetButton item={value[0]} />}
      <WholeConstantButton link={link} />
      {total !== undefined && <span class="count">{counted(total, "place")}</span>}
      <IconButton icon="close" label="Close the panel" onClick={close} />
    </div>
  );
}

function References({ link }: { link: Link }): JSX.Element {
  const visit = ({ site }: Item): void => go({ show: addressLink(site?.[0] ?? 0) });
  const list = useItems({ list: "references", text: link }, visit, PLACE_HEIGHT);
  // The user came here to choose a place, unless they are walking down another list.
  useLayoutEffect(() => {
    if (!document.activeElement?.closest(".sidebar")) list.scroller.ref.current?.focus();
  }, [Boolean(list.total)]);
  const empty = opened.value?.info.dart_version
    ? "No code was found that uses this."
    : "The snapshot's format is unknown, so only direct calls can be found.";
  return (
    <>
      <Bar link={link} total={list.total} />
      <ListView list={list} label="References" empty={empty}>
        {(item) => (
          <span class="two-lines">
            <span class="item-text mono" title={textOf(item.code ?? [])}>
              <Spans spans={item.code ?? item.spans} inert />
            </span>
            <span class="place">
              <span class="offset mono">{rebased(item.site?.[0] ?? 0, base.value)}</span>
              <span class="item-text" title={item.detail}>
                {kindOfUse(item)} in {textOf(item.spans)} {item.remark}
              </span>
              <span class="detail">{item.detail}</span>
              <OriginTag origin={item.origin} package={item.package} />
            </span>
          </span>
        )}
      </ListView>
    </>
  );
}

export function Drawer(): JSX.Element | null {
  const { refs, calls } = route.value;
  if (!refs && !calls)
    return searchPanel.value ? <CodeSearchPanel visit={({ link }) => link && follow(link)} /> : null;
  return (
    <section class="drawer" aria-label={calls ? "Calls" : "References"}>
      <Splitter pane="drawer" label="Height of the panel" />
      {calls && <Bar link={calls} />}
      {calls ? <CallTrees key={calls} link={calls} /> : refs && <References key={refs} link={refs} />}
    </section>
  );
}
