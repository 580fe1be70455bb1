/** The keys that move in a listing or a graph. */

import { addressLink, isLocal, sourceLink } from "../logic/links.ts";
import { linkedSpans, plainText } from "../logic/rows.ts";
import { bytesCell } from "../state/bytes.ts";
import * as state from "../state/code.ts";
import { follow } from "../state/commands.tsx";
import { base } from "../state/navigation.ts";
import { closeCard, showCard } from "../state/overlays.ts";

/** With no link picked, Enter follows the row's branch or its call. */
function enter(within: Element, index: number): void {
  const row = state.cursorRow.value;
  const links = linkedSpans(row).filter(({ link }) => !isLocal(link));
  const span = state.pickedSpan.value ?? links.find(({ kind }) => kind === "function") ?? links[0];
  if (row?.kind === "fold") state.toggleFold(index);
  else if (row?.target !== undefined && !state.pickedSpan.value) follow(addressLink(row.target));
  else if (span) follow(span.link, within.querySelector(`.selected [data-link="${span.link}"]`));
}

function explain(within: Element): void {
  const [row, element] = [
    state.cursorRow.value,
    within.querySelector(".picked") ?? within.querySelector(".selected"),
  ];
  if (row && element && (row.address || state.lit.value))
    showCard(state.lit.value ?? sourceLink(row.address), element, true);
}

/** `next` is the position that the key moves to, if it is one that does. */
export function onCodeKey(event: KeyboardEvent, next: number | undefined): void {
  if (event.altKey) return;
  const [within, shown] = [event.currentTarget as Element, state.shown.value];
  const index = shown[state.position.value] ?? 0;
  const step = ["ArrowLeft", "", "ArrowRight"].indexOf(event.key) - 1;
  if (event.ctrlKey || event.metaKey) {
    if (event.key !== "a") return;
    state.cursor.value = { row: shown[0] ?? 0, anchor: shown.at(-1) ?? 0, jumped: false };
  } else if (next !== undefined) {
    closeCard();
    state.moveCursor(shown[next] ?? 0, { extend: event.shiftKey });
  } else if (Math.abs(step) === 1) {
    // The links go round, through a stop where none is picked.
    const stops = linkedSpans(state.cursorRow.value).length + 1;
    const span = (((state.cursor.value.span ?? -1) + 1 + step + stops) % stops) - 1;
    closeCard();
    state.moveCursor(index, { span: span < 0 ? undefined : span });
  } else if (event.key === "Enter") enter(within, index);
  else if (event.key === " ") explain(within);
  else return;
  event.preventDefault();
}

/** Copies the selected rows, unless the user has selected text. */
export function onCopy(event: ClipboardEvent): void {
  if (document.activeElement?.id !== "code" || getSelection()?.isCollapsed === false) return;
  event.clipboardData?.setData("text/plain", plainText(state.selectedRows.value, base.value, bytesCell));
  event.preventDefault();
}
