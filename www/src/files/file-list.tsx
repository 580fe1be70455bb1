import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useMemo, useState } from "preact/hooks";
import type { Link } from "../engine/model.ts";
import { Filter } from "../panels/filter.tsx";
import { go, route } from "../state/navigation.ts";
import { useScroller } from "../ui/hooks.ts";
import { Icon } from "../ui/icon.tsx";
import { ListView, ROW_HEIGHT, useList } from "../ui/list.tsx";

export interface ListedFile {
  link: Link;
  name: string;
  /** Shown after the name. */
  more: ComponentChildren;
}

interface FileListProps {
  label: string;
  /** Undefined until they are known. */
  files: ListedFile[] | undefined;
  error?: string;
  empty: string;
}

/** Files that the page itself holds, with a filter. */
export function FileList({ label, files, error, empty }: FileListProps): JSX.Element {
  const [text, setText] = useState("");
  const shown = useMemo(() => {
    const words = text.toLowerCase().split(/\s+/);
    return files?.filter(({ name }) => words.every((word) => name.toLowerCase().includes(word)));
  }, [files, text]);
  const list = useList(useScroller(ROW_HEIGHT), {
    total: error ? 0 : shown?.length,
    error,
    at: (row) => shown?.[row],
    pick: (row) => shown?.[row] && go({ show: shown[row].link }),
  });
  const { show } = route.value;
  useLayoutEffect(() => {
    const row = shown?.findIndex(({ link }) => `${show}:`.startsWith(`${link}:`)) ?? -1;
    list.activate(Math.max(row, 0));
  }, [shown, show]);
  return (
    <>
      <Filter what={label.toLowerCase()} takes="Words" counts {...{ text, setText, list }} />
      <ListView {...{ list, label }} empty={files?.length ? "Nothing matches." : empty}>
        {({ name, more }) => (
          <>
            <Icon name="library" />
            <span class="item-text path" title={name}>
              <bdi>{name}</bdi>
            </span>
            {more}
          </>
        )}
      </ListView>
    </>
  );
}
