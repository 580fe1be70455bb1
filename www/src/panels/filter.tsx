import type { JSX } from "preact";
import { counted } from "../logic/format.ts";
import { Icon } from "../ui/icon.tsx";
import type { List } from "../ui/list.tsx";

interface FilterProps {
  what: string;
  text: string;
  setText(text: string): void;
  list: List<unknown>;
  /** Whether the list's length means something to the user. */
  counts?: boolean;
  /** What can be typed. */
  takes?: string;
}

/** The box over a list. Down and Enter go on into the list. */
export function Filter({ what, text, setText, list, counts, takes }: FilterProps): JSX.Element {
  const onKeyDown = (event: KeyboardEvent): void => {
    // In a dialog, Escape closes it at once.
    if (event.key === "Escape" && (event.target as Element).closest("dialog")) return;
    if (event.key === "Escape" && text) setText("");
    else if (["ArrowDown", "Enter", "Escape"].includes(event.key)) list.scroller.ref.current?.focus();
    else return;
    event.preventDefault();
  };
  return (
    <label class="filter field">
      <Icon name="search" />
      <input
        aria-label={`Filter ${what}`}
        placeholder={`Filter ${what}`}
        title={takes ?? "Words, or a /regular expression/"}
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
        onKeyDown={onKeyDown}
      />
      {counts && list.total !== undefined && <span class="count">{counted(list.total)}</span>}
    </label>
  );
}
