/** The keys that work everywhere. The help dialog is made from the same table. */

import { VIEWS } from "../logic/route.ts";
import { Help } from "../panels/help.tsx";
import { Search } from "../panels/search.tsx";
import { showFindBar } from "../ui/find-bar.tsx";
import { showCodeSearch } from "./code-search.ts";
import * as commands from "./commands.tsx";
import { toggleAllMembers, toggleMember } from "./folding.ts";
import { adjust, back, route } from "./navigation.ts";
import { card, closeCard, dialog } from "./overlays.ts";
import { cancelLoading, debugBuild, loading, opened } from "./session.ts";
import { toggleOverview } from "./settings.ts";
import { chooseView, toggleDart } from "./views.ts";

export interface Shortcut {
  keys: string[];
  does: string;
  /** False leaves the key to the browser. */
  run(key: string): unknown;
}

export function showSearch(): void {
  dialog.value = <Search />;
}

export function showHelp(): void {
  dialog.value = <Help shortcuts={SHORTCUTS} />;
}

const FIND: Shortcut = { keys: ["Ctrl+F"], does: "Find in what is on show", run: showFindBar };

const SHORTCUTS: Shortcut[] = [
  { keys: ["/", "Ctrl+K"], does: "Search", run: showSearch },
  { keys: ["f"], does: "Search in code", run: () => showCodeSearch() },
  FIND,
  { keys: ["g"], does: "Go to an address", run: commands.goToAddress },
  { keys: ["Escape"], does: "Go back", run: () => (card.value?.pinned ? closeCard() : back()) },
  { keys: ["x"], does: "References", run: () => commands.showReferences() },
  { keys: ["c"], does: "Callers and callees", run: () => commands.showCalls() },
  { keys: ["n"], does: "Rename", run: () => commands.rename() },
  { keys: [";"], does: "Comment", run: commands.comment },
  { keys: ["b"], does: "Bookmark", run: commands.toggleBookmark },
  { keys: ["Ctrl+Z"], does: "Undo a note", run: () => opened.value?.notebook.undo() },
  { keys: ["Ctrl+Y"], does: "Redo", run: () => opened.value?.notebook.redo() },
  { keys: ["d"], does: "From Dart to its instructions, and back", run: toggleDart },
  {
    keys: ["z", "Z"],
    does: "Fold a member, or all",
    run: (key) => (key === "z" ? toggleMember() : toggleAllMembers()),
  },
  {
    keys: ["1", "2", "3"],
    does: "Statements, both, instructions",
    run: (key) => chooseView(VIEWS[Number(key)] ?? "both"),
  },
  { keys: ["v"], does: "Graph or listing", run: () => adjust({ graph: !route.value.graph }) },
  { keys: ["l"], does: "Move the focus to the code", run: () => document.getElementById("code")?.focus() },
  { keys: ["o"], does: "Show or hide the overview", run: toggleOverview },
  { keys: ["?"], does: "This help", run: showHelp },
];

const DEBUG_SHORTCUTS: Shortcut[] = [
  { keys: ["/", "Ctrl+K", "f"], does: "Search in the source", run: () => showCodeSearch() },
  FIND,
  { keys: ["Escape"], does: "Go back", run: back },
];

function nameOf(event: KeyboardEvent): string {
  // Some layouts type punctuation with AltGr, which reads as Ctrl and Alt.
  if (event.getModifierState("AltGraph")) return event.key;
  if (event.altKey) return "";
  if (!event.ctrlKey && !event.metaKey) return event.key;
  const name = `Ctrl+${event.key.toUpperCase()}`;
  return name === "Ctrl+Z" && event.shiftKey ? "Ctrl+Y" : name;
}

export function onKeyDown(event: KeyboardEvent): void {
  if (event.defaultPrevented || event.isComposing || document.querySelector("dialog[open]")) return;
  const key = nameOf(event);
  if (loading.value && key === "Escape") cancelLoading();
  else if (opened.value || debugBuild.value) {
    const isTyping = event.target instanceof Element && event.target.matches("input, select, textarea");
    const shortcut = (opened.value ? SHORTCUTS : DEBUG_SHORTCUTS).find(({ keys }) => keys.includes(key));
    if (!shortcut || (isTyping && !["Ctrl+K", "Ctrl+F"].includes(key))) return;
    if (shortcut.run(key) !== false) event.preventDefault();
  }
}
