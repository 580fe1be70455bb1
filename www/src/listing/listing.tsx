/** A function as rows, or its library as lines of Dart. Only those in view are drawn. */

import type { JSX } from "preact";
import { useEffect, useLayoutEffect, useMemo } from "preact/hooks";
import type { Row } from "../engine/model.ts";
import { arrowsOf } from "../logic/arrows.ts";
import { rebased, textOf } from "../logic/format.ts";
import { addressLink, sourceLink } from "../logic/links.ts";
import { columnsOf } from "../logic/rows.ts";
import { noteIn } from "../notes/edits.ts";
import { bytesCell, bytesWidth } from "../state/bytes.ts";
import * as state from "../state/code.ts";
import { toggleMember } from "../state/folding.ts";
import { base } from "../state/navigation.ts";
import { notes } from "../state/notes.ts";
import { closeCard } from "../state/overlays.ts";
import { FindBar } from "../ui/find-bar.tsx";
import { useScroller } from "../ui/hooks.ts";
import { Icon } from "../ui/icon.tsx";
import { Spans } from "../ui/spans.tsx";
import { Arrows } from "./arrows.tsx";
import { DartGutter, isMemberOpen } from "./dart-gutter.tsx";
import { onCodeKey } from "./keys.ts";
import { clickRow, LINE_HEIGHT, RowText, rowClass, UNPICKABLE } from "./row.tsx";

/** The lines left in view above a member that is arrived at. */
const LINES_ABOVE = 2;

function Gutter({ row }: { row: Row }): JSX.Element {
  const isBeneath = state.view.value === "both" && row.kind !== "statement";
  const hasAddress =
    row.kind === "instruction" || (row.kind === "statement" && state.view.value === "statements");
  const isMarked =
    hasAddress && notes.value && noteIn(notes.value, "bookmarks", addressLink(row.address)) !== undefined;
  const line =
    row.line === undefined || isBeneath
      ? []
      : [{ kind: "line", text: `${row.line}`, link: sourceLink(row.address) }];
  return (
    <span class="gutter">
      <span class="mark" {...(isMarked ? { role: "img", "aria-label": "Bookmarked" } : {})}>
        {isMarked && <Icon name="bookmark" />}
      </span>
      {bytesWidth.value > 0 && (
        <span class="bytes" title="Offset in the file, and bytes">
          {bytesCell(row)}
        </span>
      )}
      <span class="address">{hasAddress && rebased(row.address, base.value)}</span>
      <span class="line">
        <Spans spans={line} listing={UNPICKABLE} />
      </span>
    </span>
  );
}

export function FindInListing(): JSX.Element {
  const [rows, shown] = [state.rows.value, state.shown.value];
  const textOfRow = (row?: Row): string =>
    textOf(row?.spans) + (row?.comment ? `; ${textOf(row.comment)}` : "");
  return (
    <FindBar
      lines={() => shown.map((index) => textOfRow(rows[index]))}
      source={shown}
      row={state.position.value}
      goTo={(position) => state.moveCursor(shown[position] ?? 0)}
    />
  );
}

export function ListingView(): JSX.Element {
  const scroller = useScroller(LINE_HEIGHT);
  const [rows, shown, position] = [state.rows.value, state.shown.value, state.position.value];
  const [from, to] = state.selection.value;
  const { arrows, columns } = useMemo(() => {
    const visible = shown.flatMap((index) => rows[index] ?? []);
    return {
      arrows: arrowsOf(visible),
      columns: visible.reduce((most, row) => Math.max(most, columnsOf(row)), 0),
    };
  }, [rows, shown]);

  const file = state.dart.value;
  // In Dart the function changes as the cursor moves, and the text stays.
  const address = file ? undefined : state.code.value?.facts.address;
  useMemo(() => scroller.reveal(0, true), [address]);
  useMemo(() => scroller.reveal(position, true), [state.view.value]);
  useMemo(() => {
    const { row, jumped, shifted = 0 } = state.cursor.value;
    scroller.shift(shifted);
    if (jumped && file?.members.some(({ lines }) => lines.start === row))
      scroller.start(position - LINES_ABOVE);
    else scroller.reveal(position, jumped);
  }, [state.cursor.value]);
  useLayoutEffect(() => {
    scroller.ref.current?.querySelector(".picked")?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }, [state.cursor.value]);
  const arrival = file && state.cursor.value.jumped ? state.cursor.value : undefined;
  useEffect(() => {
    if (!file || arrival) scroller.ref.current?.scrollTo({ left: 0 });
  }, [address, arrival]);

  const end = Math.min(scroller.range[1], shown.length);
  const first = Math.min(scroller.range[0], end);
  const draw = (index: number, offset: number): JSX.Element | undefined => {
    const [row, at] = [rows[index], first + offset];
    if (!row) return undefined;
    const isSelected = at >= from && at <= to;
    const attributes = {
      id: `row-${at}`,
      role: "row",
      class: rowClass(row, isSelected),
      "aria-rowindex": at + 1,
      "aria-selected": isSelected,
      onClick: (event: MouseEvent) => clickRow(event, row, index),
    } as const;
    const isOpen = state.openFolds.value.has(index);
    const isExpanded = file ? isMemberOpen(index) : row.kind === "fold" ? isOpen : undefined;
    return (
      <div key={index} {...attributes}>
        <div {...({ role: "gridcell", "aria-expanded": isExpanded } as const)}>
          {file ? <DartGutter {...{ row, index }} /> : <Gutter row={row} />}
          <RowText {...{ row, index, isOpen }} lit={state.lit.value} picked={state.pickedSpan.value} />
          {file && isExpanded === false && (
            <span {...{ class: "elision", onClick: () => toggleMember(index) }}>…</span>
          )}
        </div>
      </div>
    );
  };
  const grid = {
    id: "code",
    role: "grid",
    tabIndex: 0,
    "aria-label": file ? "Dart" : "Listing",
    "aria-busy": state.isBusy.value || state.isPartial.value,
    "aria-rowcount": shown.length,
    "aria-multiselectable": true,
    "aria-activedescendant": position >= first && position < end ? `row-${position}` : undefined,
    onKeyDown: (event: KeyboardEvent) =>
      onCodeKey(event, scroller.rowAfter(event.key, position, shown.length)),
    onWheel: closeCard,
  } as const;
  const sizes = {
    height: `${shown.length * LINE_HEIGHT}px`,
    "--columns": columns,
    "--bytes": bytesWidth.value,
    "--digits": rebased(rows.at(-1)?.address ?? 0, base.value).length,
  };
  return (
    <div
      ref={scroller.ref}
      class={`listing mono view-${state.view.value}${state.isBusy.value ? " stale" : ""}`}
      {...grid}
    >
      <div class="listing-rows" role="presentation" style={sizes}>
        <div class="listing-window" role="presentation" style={{ top: `${first * LINE_HEIGHT}px` }}>
          {shown.slice(first, end).map(draw)}
          <Arrows {...{ arrows, first, end }} cursor={position} />
        </div>
      </div>
    </div>
  );
}
