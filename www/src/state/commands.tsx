/** What the user can do to the thing in hand, by key or by button. */

import type { Link } from "../engine/model.ts";
import { parseAddress, rebased, textOf, unbased } from "../logic/format.ts";
import {
  addressLink,
  canBeRenamed,
  functionLink,
  hasReferences,
  isData,
  isLocal,
  isPlace,
  kindOf,
  ownerOf,
} from "../logic/links.ts";
import { noteIn, type Section } from "../notes/edits.ts";
import { Prompt } from "../ui/prompt.tsx";
import { code, cursorRow, followed, lit, rows } from "./code.ts";
import { base, go, route } from "./navigation.ts";
import { card, closeCard, dialog, hoveredLink, report, showCard } from "./overlays.ts";
import { opened } from "./session.ts";

/** The function or class in the middle of the page. */
export function linkOnShow(): Link | undefined {
  const { show } = route.value;
  if (show && kindOf(show) === "class") return show;
  if (show && kindOf(show) === "asset") return undefined;
  return code.value && functionLink(code.value.facts.address);
}

/** The link under the pointer, else the one picked in the focused list or the listing, else what is on show. */
function linkInHand(suits: (link: Link) => boolean): Link | undefined {
  const focused = document.activeElement;
  const active = document.getElementById(focused?.getAttribute("aria-activedescendant") ?? "");
  const inFocus = active?.dataset.item ?? (focused instanceof HTMLElement ? focused.dataset.link : undefined);
  const picked = isCodeOnShow() ? lit.value : undefined;
  return [hoveredLink(), card.value?.link, inFocus, picked, linkOnShow()].find((link) => link && suits(link));
}

const isCodeOnShow = (): boolean => kindOf(linkOnShow() ?? "") === "fn";

/** A line of Dart outside any function has none. */
function cursorAddress(): number | undefined {
  const row = isCodeOnShow() ? cursorRow.value : undefined;
  return row?.kind === "dart" ? row.address || undefined : row?.address;
}

/** Goes to a place, lists the uses of data, and explains anything else. */
export function follow(link: Link, element?: Element | null, name = element?.textContent): void {
  if (isPlace(link)) followed.value = name ? { link, name } : undefined;
  if (isPlace(link)) go({ show: link });
  else if (isData(link)) showReferences(link);
  else if (ownerOf(link) && !element) go({ show: ownerOf(link), view: "dart", graph: false });
  else if (element && (ownerOf(link) || !isLocal(link))) showCard(link, element, true);
}

export function showReferences(link = linkInHand(hasReferences)): void {
  if (link) go({ refs: link, calls: undefined });
}

/** From a function's references, its calls are the next tab: the row that happens to be active is not meant. */
function functionInHand(): Link | undefined {
  const isFunction = (link: Link): boolean => kindOf(link) === "fn";
  const subject = route.value.refs ?? route.value.calls;
  const isInPanel = !hoveredLink() && document.activeElement?.closest(".drawer .list");
  return isInPanel && subject && isFunction(subject) ? subject : linkInHand(isFunction);
}

export function showCalls(link = functionInHand()): void {
  if (link) go({ calls: link, refs: undefined });
}

function editNote(section: Section, key: string, title: string, label: string, shown = ""): void {
  const notebook = opened.value?.notebook;
  if (!notebook) return;
  const before = noteIn(notebook.notes.value, section, key);
  const submit = (text: string): undefined => {
    if (text !== (before ?? shown)) notebook.edit([{ section, key, before, after: text || undefined }]);
  };
  const hint = section === "names" ? "Leave it empty for the original name." : "Leave it empty to remove it.";
  closeCard();
  dialog.value = <Prompt {...{ title, label, hint, submit }} initial={before ?? shown} action="Save" />;
}

export function rename(link = linkInHand(canBeRenamed)): void {
  if (!link) return;
  if (ownerOf(link)) {
    // A variable has its name only in the Dart around it.
    const name = rows.value.flatMap(({ spans }) => spans).find((span) => span.link === link)?.text;
    editNote("names", link, `Rename ${name ?? "the variable"}`, "Name", name);
    return;
  }
  opened.value?.client.items([link]).then(([item]) => {
    // A field's row starts with its class.
    const name = textOf(item?.spans.slice(-1));
    editNote("names", link, `Rename ${textOf(item?.spans)}`, "Name", name);
  }, report);
}

export function comment(): void {
  const address = cursorAddress();
  if (address !== undefined)
    editNote("comments", addressLink(address), `Comment at 0x${rebased(address, base.value)}`, "Comment");
}

export function toggleBookmark(): void {
  const [address, notebook] = [cursorAddress(), opened.value?.notebook];
  if (address === undefined || !notebook) return;
  const key = addressLink(address);
  const before = noteIn(notebook.notes.value, "bookmarks", key);
  notebook.edit([{ section: "bookmarks", key, before, after: before === undefined ? "" : undefined }]);
}

export function goToAddress(): void {
  const submit = async (text: string): Promise<string | undefined> => {
    const address = unbased(text, base.value);
    if (address === undefined) return "That is not an address in hexadecimal.";
    const [item] = (await opened.value?.client.items([addressLink(address)])) ?? [];
    if (!item?.kind) return "No function is at that address.";
    go({ show: addressLink(address) });
    return undefined;
  };
  dialog.value = (
    <Prompt title="Go to an address" label="Address" hint="In hexadecimal." action="Go" submit={submit} />
  );
}

export function rebase(): void {
  const submit = (text: string): string | undefined => {
    const address = parseAddress(text || "0");
    if (address === undefined) return "That is not an address in hexadecimal.";
    base.value = address;
    return undefined;
  };
  const hint = "Where the binary is loaded in your debugger. It is added to the addresses shown.";
  const initial = `0x${base.value.toString(16)}`;
  dialog.value = (
    <Prompt title="Rebase addresses" label="Base" action="Rebase" {...{ hint, initial, submit }} />
  );
}
