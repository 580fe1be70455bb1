/** The text of one row, as both the listing and the graph show it. */

import type { JSX } from "preact";
import type { Link, Row, Span } from "../engine/model.ts";
import { linkedSpans } from "../logic/rows.ts";
import { moveCursor, toggleFold } from "../state/code.ts";
import { Icon } from "../ui/icon.tsx";
import { Spans } from "../ui/spans.tsx";

export const LINE_HEIGHT = 20;
/** For links in the gutter, which the cursor does not stop at. */
export const UNPICKABLE = { pick: (): void => undefined };

export interface RowProps {
  row: Row;
  index: number;
  isOpen: boolean;
  lit: Link | undefined;
  picked: Span | undefined;
}

export function rowClass({ kind, folded }: Row, isSelected: boolean): string {
  return `row row-${kind}${folded ? " folded" : ""}${isSelected ? " selected" : ""}`;
}

export function clickRow(event: MouseEvent, row: Row, index: number): void {
  moveCursor(index, { extend: event.shiftKey });
  if (event.shiftKey) getSelection()?.removeAllRanges();
  else if (row.kind === "fold") toggleFold(index);
}

export function RowText({ row, index, isOpen, lit, picked }: RowProps): JSX.Element {
  const pick = (span: Span): void => {
    moveCursor(index, { span: (linkedSpans(row) as Span[]).indexOf(span) });
    document.getElementById("code")?.focus({ preventScroll: true });
  };
  const listing = { lit, picked, pick };
  return (
    <>
      <span class={`row-code${row.comment ? " commented" : ""}${isOpen ? " open" : ""}`}>
        {row.kind === "fold" && <Icon name="chevron" />}
        <Spans spans={row.spans} listing={listing} />
      </span>
      {row.comment && (
        <span class="row-comment">
          {"; "}
          <Spans spans={row.comment} listing={listing} />
        </span>
      )}
    </>
  );
}
