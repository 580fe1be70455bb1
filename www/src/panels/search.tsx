/** One box over functions, classes, strings and addresses. */

import { signal } from "@preact/signals";
import type { JSX } from "preact";
import type { Item } from "../engine/model.ts";
import { unbased } from "../logic/format.ts";
import { follow } from "../state/commands.tsx";
import { base } from "../state/navigation.ts";
import { closeDialog } from "../state/overlays.ts";
import { Dialog } from "../ui/dialog.tsx";
import { Icon, KindIcon } from "../ui/icon.tsx";
import { ItemText, OriginTag } from "../ui/item.tsx";
import { ListView, useItems } from "../ui/list.tsx";

/** The last search is there again the next time. */
const typed = signal("");

function pick({ link }: Item): void {
  closeDialog();
  if (link) follow(link);
}

export function Search(): JSX.Element {
  const text = typed.value;
  const list = useItems({ list: "search", text, address: unbased(text, base.value) }, pick, 30);
  const onKeyDown = (event: KeyboardEvent): void => {
    if (!["Home", "End"].includes(event.key) && !event.isComposing) list.onKeyDown(event);
  };
  const empty = text.trim()
    ? "Nothing matches."
    : "Type words, initials such as mhpsbuild, an address, or a /regular expression/.";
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
          placeholder="Functions, classes, strings, addresses"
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
    </Dialog>
  );
}
