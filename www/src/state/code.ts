/** The function on show, and the cursor in its listing. */

import { batch, computed, effect, signal, untracked } from "@preact/signals";
import type { Code, Link, Row } from "../engine/model.ts";
import { rebased } from "../logic/format.ts";
import { addressLink, kindOf, numberIn } from "../logic/links.ts";
import { effectiveView, linkedSpans, positionOf, rowAt, shownRows } from "../logic/rows.ts";
import { base, destination, rememberCursor, route } from "./navigation.ts";
import { report } from "./overlays.ts";
import { opened, revision } from "./session.ts";

export interface Cursor {
  /** The selection runs from `anchor` to `row`. Both are indices of the listing's rows. */
  row: number;
  anchor: number;
  /** Which of the row's links is picked. */
  span?: number;
  /** Whether it came here from elsewhere, rather than by a click or an arrow key. */
  jumped: boolean;
}

export const code = signal<Code | undefined>(undefined);
/** The last link that was followed, with the name that it showed. */
export const followed = signal<{ link: Link; name: string } | undefined>(undefined);
/** Why there is no code to show. */
export const missing = signal<string | undefined>(undefined);
export const openFolds = signal<ReadonlySet<number>>(new Set());
export const cursor = signal<Cursor>({ row: 0, anchor: 0, jumped: true });

export const rows = computed(() => code.value?.listing.rows ?? []);
const wantedView = computed(() => route.value.view);
export const view = computed(() => effectiveView(rows.value, wantedView.value));
export const shown = computed(() => shownRows(rows.value, view.value, openFolds.value));
/** The cursor's place among the shown rows. */
export const position = computed(() => positionOf(rows.value, shown.value, cursor.value.row));
export const cursorRow = computed((): Row | undefined => rows.value[shown.value[position.value] ?? -1]);
export const pickedSpan = computed(() => linkedSpans(cursorRow.value)[cursor.value.span ?? -1]);
/** Every span with this link is lit. */
export const lit = computed((): Link | undefined => pickedSpan.value?.link);

/** The first and last selected positions among the shown rows. */
export const selection = computed((): [number, number] => {
  const anchor = positionOf(rows.value, shown.value, cursor.value.anchor);
  return [Math.min(anchor, position.value), Math.max(anchor, position.value)];
});

export const selectedRows = computed((): Row[] =>
  shown.value.slice(selection.value[0], selection.value[1] + 1).flatMap((index) => rows.value[index] ?? []),
);

export function moveCursor(row: number, options: { span?: number; extend?: boolean } = {}): void {
  cursor.value = {
    row,
    anchor: options.extend ? cursor.value.anchor : row,
    span: options.span,
    jumped: false,
  };
  const address = rows.value[row]?.address;
  if (address !== undefined) rememberCursor(addressLink(address));
}

export function toggleFold(row: number): void {
  const folds = new Set(openFolds.value);
  if (!folds.delete(row)) folds.add(row);
  openFolds.value = folds;
}

function jump(link: Link, address: number): void {
  const row = kindOf(link) === "fn" ? 0 : rowAt(rows.value, address);
  const fold = rows.value.findLastIndex(({ folded }, index) => index <= row && !folded);
  if (fold !== row && rows.value[fold]?.kind === "fold") openFolds.value = new Set(openFolds.value).add(fold);
  cursor.value = { row, anchor: row, jumped: true };
}

let loadedFor: { app: unknown; revision: number } | undefined;
let arrivedAt: unknown;

effect(() => {
  const [app, wanted, names] = [opened.value, destination.value, revision.value];
  return untracked(() => {
    if (app !== loadedFor?.app) code.value = missing.value = undefined;
    const [{ link }, address] = [wanted, numberIn(wanted.link, "fn", "at")];
    if (!app || !link || address === undefined) return undefined;

    const show = (found: Code | null): void =>
      batch(() => {
        if (found?.facts.address !== code.value?.facts.address) openFolds.value = new Set();
        code.value = found ?? undefined;
        missing.value = found ? undefined : `No function is at 0x${rebased(address, base.value)}.`;
        if (arrivedAt !== wanted) jump(link, address);
        [loadedFor, arrivedAt] = [{ app, revision: names }, wanted];
      });
    const { address: start = 0, size = 0 } = code.value?.facts ?? {};
    if (code.value && loadedFor?.revision === names && address >= start && address < start + size) {
      show(code.value);
      return undefined;
    }
    let isWanted = true;
    app.client.code(address).then((found) => isWanted && show(found), report);
    return () => {
      isWanted = false;
    };
  });
});
