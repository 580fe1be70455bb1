/** One function in two builds. The core lines the rows up. */

import { signal } from "@preact/signals";
import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useState } from "preact/hooks";
import type { FunctionFacts, Row } from "../engine/model.ts";
import { LINE_HEIGHT, rowClass } from "../listing/row.tsx";
import { functionLink } from "../logic/links.ts";
import { VIEWS, type View } from "../logic/route.ts";
import { go, route } from "../state/navigation.ts";
import { closeDialog } from "../state/overlays.ts";
import { Choices } from "../ui/choices.tsx";
import { useAnswer, useScroller } from "../ui/hooks.ts";
import { Spans } from "../ui/spans.tsx";

export type Kind = "changed" | "added" | "removed";

interface Line {
  old: Row | null;
  new: Row | null;
  changed: boolean;
}

const MARKS: Record<Kind, string> = { changed: "~", added: "+", removed: "−" };

const NARROW = matchMedia("(width < 800px)");
const isNarrow = signal(NARROW.matches);
NARROW.addEventListener("change", () => {
  isNarrow.value = NARROW.matches;
});

/** The lines as one column, in which a changed line is the old row and then the new. */
function unified(lines: Line[]): Line[] {
  const both = (line: Line): Line[] =>
    line.changed
      ? [
          { ...line, new: null },
          { ...line, old: null },
        ]
      : [line];
  return lines.flatMap(both).filter((line) => line.old ?? line.new);
}

export function Mark({ kind }: { kind: Kind }): JSX.Element {
  return (
    <span class={`change-mark mono ${kind}`} role="img" aria-label={kind}>
      {MARKS[kind]}
    </span>
  );
}

/** Its links are into either build, so it paints none. */
function Half({ row, kind }: { row: Row | null; kind: Kind | false }): JSX.Element {
  if (!row) return <div class="half" />;
  return (
    <div class={`half ${rowClass(row, false)} ${kind || ""}`}>
      <span class="half-address">{row.kind === "instruction" && row.address.toString(16)}</span>
      {kind ? <Mark kind={kind} /> : <span class="change-mark" />}
      <span class="row-code">
        <Spans spans={row.spans} inert />
      </span>
      {row.comment && (
        <span class="row-comment">
          {"  ; "}
          <Spans spans={row.comment} inert />
        </span>
      )}
    </div>
  );
}

export function SideBySide(sides: Record<"old" | "new", FunctionFacts | null>): JSX.Element {
  const [view, setView] = useState<View>(route.peek().view);
  const [old, now] = [sides.old, sides.new].map((facts) => (facts ? BigInt(facts.address) : undefined));
  const { value: paired, error } = useAnswer(
    async (client): Promise<Line[]> => JSON.parse(await client.ask("side_by_side", old, now, view)),
    [old, now, view],
  );
  const isUnified = isNarrow.value;
  const lines = useMemo(() => (isUnified ? unified(paired ?? []) : (paired ?? [])), [paired, isUnified]);
  const scroller = useScroller(LINE_HEIGHT);
  const [last, setLast] = useState(-1);
  /** Goes to the start of the next run of changed lines, and from the last to the first. */
  const showChangeAfter = (after: number): void => {
    const starts = lines.flatMap(({ changed }, at) => (changed && !lines[at - 1]?.changed ? [at] : []));
    const next = starts.find((at) => at > after) ?? starts[0] ?? 0;
    setLast(next);
    scroller.reveal(next, true);
  };
  useLayoutEffect(() => showChangeAfter(-1), [lines.length > 0 && lines]);
  const visit = (): void => {
    closeDialog();
    if (sides.new) go({ show: functionLink(sides.new.address) });
  };
  const [first, end] = scroller.range;
  const hasBoth = view === "both" && lines.some((line) => (line.new ?? line.old)?.kind === "statement");
  const region = { role: "region", "aria-label": "Both listings", tabIndex: 0 };
  return (
    <div class="sides">
      <div class="tools">
        <Choices<View> label="View" class="segments" names={VIEWS} chosen={view} choose={setView} />
        <button type="button" class="button" onClick={() => showChangeAfter(last)}>
          Next change
        </button>
        {sides.new && (
          <button type="button" class="button" onClick={visit}>
            Go to the function
          </button>
        )}
      </div>
      <div class="halves side-titles">
        <span class="item-text">Before: {sides.old?.name ?? "absent"}</span>
        <span class="item-text">Now: {sides.new?.name ?? "absent"}</span>
      </div>
      {error && <p class="placeholder error">{error}</p>}
      <div
        ref={scroller.ref}
        class={`both-listings mono ${hasBoth ? "view-both" : ""}`}
        {...(region as object)}
      >
        <div style={{ height: `${lines.length * LINE_HEIGHT}px`, paddingTop: `${first * LINE_HEIGHT}px` }}>
          {lines.slice(first, end).map((line, at) => (
            <div key={first + at} class="halves">
              {!(isUnified && line.new) && <Half row={line.old} kind={line.changed && "removed"} />}
              {!(isUnified && !line.new) && <Half row={line.new} kind={line.changed && "added"} />}
            </div>
          ))}
        </div>
      </div>
    </div>
  );
}
