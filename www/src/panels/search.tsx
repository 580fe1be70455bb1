/** One box over everything that has a name, a text or an address. */

import { signal } from "@preact/signals";
import type { JSX } from "preact";
import type { Item } from "../engine/model.ts";
import { textOf, unbased } from "../logic/format.ts";
import { showCodeSearch } from "../state/code-search.ts";
import { follow } from "../state/commands.tsx";
import { base } from "../state/navigation.ts";
import { closeDialog, report } from "../state/overlays.ts";
import { opened } from "../state/session.ts";
import { showNode } from "../state/tree.ts";
import { Dialog } from "../ui/dialog.tsx";
import { Icon, KindIcon } from "../ui/icon.tsx";
import { ItemText, OriginTag } from "../ui/item.tsx";
import { ListView, useItems } from "../ui/list.tsx";

/** The last search is there again the next time. */
const typed = signal("");

function pick({ link, spans, node }: Item): void {
  closeDialog();
  if (link) follow(link, undefined, textOf(spans));
  else if (node) {
    const above = opened.value?.client.ask("nodes_above", node[0]);
    above?.then((nodes) => showNode(node[0], [...nodes]), report);
  }
}

function searchInCode(): void {
  closeDialog();
  showCodeSearch(typed.value);
}

export function Search(): JSX.Element {
  const text = typed.value;
  const list = useItems({ list: "search", text, address: unbased(text, base.value) }, pick, 30);
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) searchInCode();
    else if (!["Home", "End"].includes(event.key) && !event.isComposing) list.onKeyDown(event);
  };
  const empty = text.trim()
    ? "Nothing matches."
    : "Type words, initials such as mhpsbuild, an address, a number, pp+0x68, or a /regular expression/.";
  return (
    <Dialog title="Search" class="search">
      <label class="search-box">
        <Icon name="search" />
        <input
          role="combobox"
          aria-label="Search"
          aria-expanded={Boolean(list.total)}
          aria-controls={list.id}
          aria-activedescendant={list.activeId}
          placeholder="Functions, classes, fields, strings, files, notes"
          autocomplete="off"
          autocapitalize="off"
          spellcheck={false}
          value={text}
          onInput={(event) => {
            typed.value = event.currentTarget.value;
          }}
          onKeyDown={onKeyDown}
        />
        <kbd>Esc</kbd>
      </label>
      <ListView label="Results" {...{ list, empty }}>
        {(item) => (
          <>
            <KindIcon kind={item.kind} />
            <ItemText item={item} />
            <span class="detail">{item.detail}</span>
            <OriginTag origin={item.origin} package={item.package} />
          </>
        )}
      </ListView>
      <button type="button" class="search-footer" onClick={searchInCode}>
        <span class="item-text">Search in code{text.trim() && ` for “${text}”`}</span>
        <span class="wide-only" aria-hidden="true">
          <kbd>Ctrl+Enter</kbd>
        </span>
      </button>
    </Dialog>
  );
}
