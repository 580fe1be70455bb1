/** A function's heading and tools, over its listing or its graph. */

import type { JSX } from "preact";
import { useLayoutEffect } from "preact/hooks";
import type { Code, FunctionFacts } from "../engine/model.ts";
import { counted, rebased } from "../logic/format.ts";
import { classLink, functionLink, numberIn } from "../logic/links.ts";
import { VIEWS } from "../logic/route.ts";
import { showShare } from "../share/share-dialog.tsx";
import { TakeOutButton } from "../share/take-out.tsx";
import { canShowBytes, showsBytes, toggleBytes } from "../state/bytes.ts";
import { code, dart, foldedMembers, followed, isBusy, missing } from "../state/code.ts";
import * as commands from "../state/commands.tsx";
import { toggleAllMembers } from "../state/folding.ts";
import { adjust, base, route } from "../state/navigation.ts";
import { chooseView } from "../state/views.ts";
import { Choices } from "../ui/choices.tsx";
import { useAnswer } from "../ui/hooks.ts";
import { IconButton } from "../ui/icon.tsx";
import { OriginTag } from "../ui/item.tsx";
import { Spans } from "../ui/spans.tsx";
import { GraphView } from "./graph.tsx";
import { FindInListing, ListingView } from "./listing.tsx";

function ClassName({ id }: { id: number }): JSX.Element {
  const { value } = useAnswer((client) => client.items([classLink(id)]), [id]);
  return <Spans spans={value?.[0]?.spans ?? []} />;
}

/** The other name of this code that the user followed to get here, if they did. */
function followedAlias({ address, size, name, aliases }: FunctionFacts): string | undefined {
  const last = followed.value;
  const place = numberIn(last?.link, "fn", "at") ?? -1;
  if (!last || place < address || place >= address + size) return undefined;
  // A call shows a member without its class, and a constructor without `new`.
  const fitting = [name, ...aliases].filter((one) =>
    [".", " "].some((gap) => (gap + one).endsWith(gap + last.name)),
  );
  const alias = fitting.length === 1 ? fitting[0] : fitting.find((one) => one === last.name);
  return alias === name ? undefined : alias;
}

function Heading({ facts, listing }: Code): JSX.Element {
  const alias = followedAlias(facts);
  const isInferred = (name: string): boolean => facts.inferred_aliases?.includes(name) ?? false;
  const others = [facts.name, ...facts.aliases].filter((name) => name !== (alias ?? facts.name));
  const marked = others.map((name) => (isInferred(name) ? `≈${name}` : name));
  const names = marked.length > 3 ? [...marked.slice(0, 3), `${marked.length - 3} more`] : marked;
  const remarks = [
    others.length > 0 && `${counted(others.length + 1)} functions share this code: also ${names.join(", ")}.`,
    facts.name_reason,
    listing.limitation,
  ];
  const remark = remarks.filter(Boolean).join(" ");
  // Over Dart it changes as the cursor moves, so it keeps one height.
  const isSteady = dart.value !== undefined;
  return (
    <div class={isSteady ? "heading steady" : "heading"}>
      <h2 class="mono">
        <Spans
          spans={alias ? [{ kind: "function", text: alias, inferred: isInferred(alias) }] : listing.signature}
        />
      </h2>
      <p class="heading-facts">
        {!alias && <OriginTag origin={facts.origin} />}
        {!alias && facts.library && (
          <span class="shrinks" title={facts.library}>
            {facts.library}
          </span>
        )}
        {!alias && facts.class_id !== null && (
          <span class="shrinks">
            <ClassName id={facts.class_id} />
          </span>
        )}
        <span>{counted(facts.size, "byte")}</span>
        <button type="button" class="text-button mono" title="Rebase addresses" onClick={commands.rebase}>
          0x{rebased(facts.address, base.value)}
          {base.value > 0n && " (rebased)"}
        </button>
        {isSteady && remark && (
          <span class="heading-remark shrinks" title={remark}>
            {remark}
          </span>
        )}
      </p>
      {!isSteady && remark && <p class="heading-remark">{remark}</p>}
    </div>
  );
}

/** Actions on the function or on its selected rows go here. */
function Tools({ facts, listing }: Code): JSX.Element {
  const { view, graph } = route.value;
  const link = functionLink(facts.address);
  return (
    <div class="tools">
      <Choices label="View" class="segments" names={VIEWS} chosen={view} choose={chooseView} />
      <IconButton
        icon="graph"
        label="Graph"
        labelled
        shortcut="v"
        pressed={graph}
        disabled={listing.blocks.length === 0}
        onClick={() => adjust({ graph: !graph })}
      />
      {dart.value ? (
        <IconButton
          icon="fold"
          label="Fold members"
          shortcut="Z"
          pressed={foldedMembers.value.size > 0}
          onClick={toggleAllMembers}
        />
      ) : (
        <IconButton
          icon="bytes"
          label="Bytes"
          pressed={showsBytes.value}
          disabled={!canShowBytes.value}
          onClick={toggleBytes}
        />
      )}
      <span class="spacer" />
      <IconButton
        icon="references"
        label="References"
        labelled
        shortcut="x"
        onClick={() => commands.showReferences(link)}
      />
      <IconButton icon="calls" label="Calls" labelled shortcut="c" onClick={() => commands.showCalls(link)} />
      <IconButton icon="rename" label="Rename" shortcut="n" onClick={() => commands.rename(link)} />
      <IconButton icon="comment" label="Comment" shortcut=";" onClick={commands.comment} />
      <IconButton icon="bookmark" label="Bookmark" shortcut="b" onClick={commands.toggleBookmark} />
      <TakeOutButton name={facts.name} address={facts.address} />
      <IconButton icon="share" label="Share" onClick={showShare} />
    </div>
  );
}

export function FunctionView(): JSX.Element {
  const shown = code.value;
  const isGraph = route.value.graph && !dart.value && Boolean(shown?.listing.blocks.length);
  // The focus is lost whenever what had it is taken off the page.
  useLayoutEffect(() => {
    if (document.activeElement === document.body)
      document.getElementById("code")?.focus({ preventScroll: true });
  });
  if (!shown && isBusy.value) return <p class="placeholder late">Decompiling…</p>;
  if (!shown) return <p class="placeholder">{missing.value}</p>;
  return (
    <>
      <Heading {...shown} />
      <Tools {...shown} />
      {!isGraph && <FindInListing />}
      {isGraph ? <GraphView /> : <ListingView key={dart.value ? "dart" : "listing"} />}
    </>
  );
}
