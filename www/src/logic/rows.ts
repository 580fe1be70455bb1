/** Which rows of a listing show, and finding one's way among them. Rows are named by their index. */

import type { Link, Row, Span } from "../engine/model.ts";
import { markedText, rebased, textOf } from "./format.ts";
import type { View } from "./route.ts";

/** Code without statements shows its instructions in every view. */
export function effectiveView(rows: Row[], view: View): View {
  return rows.some(({ kind }) => kind === "statement") ? view : "instructions";
}

export function shownRows(rows: Row[], view: View, openFolds: ReadonlySet<number>): number[] {
  const shown: number[] = [];
  let inOpenFold = false;
  rows.forEach(({ kind, folded, branched_to }, index) => {
    if (!folded) inOpenFold = kind === "fold" && openFolds.has(index);
    const isMachine = kind === "instruction" || kind === "fold";
    const shows = {
      dart: kind === "dart",
      statements: !isMachine && !folded,
      both: !folded || branched_to || inOpenFold,
      instructions: kind === "instruction" || kind === "label",
    };
    if (shows[view]) shown.push(index);
  });
  return shown;
}

/** The row for an address: its statement, else its instruction, else the instruction that it is inside. */
export function rowAt(rows: Row[], address: number): number {
  const statement = rows.findIndex((row) => row.kind === "statement" && row.address === address);
  if (statement >= 0) return statement;
  return Math.max(
    rows.findLastIndex((row) => row.kind === "instruction" && row.address <= address),
    0,
  );
}

/** Where a row is among those shown. A hidden one is at a row of its address, or at what stands for it. */
export function positionOf(rows: Row[], shown: number[], index: number): number {
  const exact = shown.indexOf(index);
  if (exact >= 0) return exact;
  const same = shown.findLastIndex((other) => rows[other]?.address === rows[index]?.address);
  return Math.max(same >= 0 ? same : shown.findLastIndex((other) => other < index), 0);
}

export function linkedSpans(row: Row | undefined): (Span & { link: Link })[] {
  const spans = [...(row?.spans ?? []), ...(row?.comment ?? [])];
  return spans.filter((span): span is Span & { link: Link } => span.link !== undefined);
}

/** The column that comments start in. */
export const COMMENT_COLUMN = 36;

export function columnsOf({ spans, comment }: Row): number {
  const length = (part: Span[]): number => part.reduce((sum, { text }) => sum + text.length, 0);
  return comment ? Math.max(length(spans) + 2, COMMENT_COLUMN) + 2 + length(comment) : length(spans);
}

/** Rows as text for the clipboard. */
export function plainText(rows: Row[], base: bigint, before: (row: Row) => string = () => ""): string {
  const line = (row: Row): string => {
    if (row.kind === "dart") return `${textOf(row.spans)}\n`;
    const address = rebased(row.address, base);
    const margin = row.kind === "instruction" ? `${address}    ` : " ".repeat(address.length + 2);
    const code = row.comment
      ? `${markedText(row.spans).padEnd(COMMENT_COLUMN - 2)}  ; ${markedText(row.comment)}`
      : markedText(row.spans);
    return `${before(row)}${row.kind === "label" ? "" : margin}${code}\n`;
  };
  return rows.map(line).join("");
}
