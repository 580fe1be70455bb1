/** The pane of lists. */

import { signal } from "@preact/signals";
import type { ComponentChildren, JSX } from "preact";
import type { Item } from "../engine/model.ts";
import { AssetList } from "../files/assets.tsx";
import { counted } from "../logic/format.ts";
import { LISTS, type ListName } from "../logic/route.ts";
import { follow } from "../state/commands.tsx";
import { adjust, listOnShow } from "../state/navigation.ts";
import type { Opened } from "../state/session.ts";
import { Choices } from "../ui/choices.tsx";
import { useAnswer } from "../ui/hooks.ts";
import { Icon } from "../ui/icon.tsx";
import { ItemText, OriginTag } from "../ui/item.tsx";
import { ListView, useItems } from "../ui/list.tsx";
import { Splitter } from "../ui/splitter.tsx";
import { Filter } from "./filter.tsx";
import { NotesPanel } from "./notes.tsx";
import { Tree } from "./tree.tsx";

/** They outlast a look at another list. */
const filters = signal({ classes: "", strings: "", pool: "" });

interface FlatListProps {
  name: keyof typeof filters.value;
  label: string;
  /** The node of the one package whose code has to use a string. */
  owner?: number;
  /** More ways to narrow the list. */
  controls?: ComponentChildren;
  children(item: Item): ComponentChildren;
}

function FlatList({ name, label, owner, controls, children }: FlatListProps): JSX.Element {
  const text = filters.value[name];
  const list = useItems({ list: name, text, package: owner }, ({ link }) => link && follow(link));
  const setText = (text: string): void => {
    filters.value = { ...filters.value, [name]: text };
  };
  return (
    <>
      <Filter what={label.toLowerCase()} counts {...{ text, setText, list }} />
      {controls}
      <ListView {...{ list, label, children }} empty="Nothing matches." />
    </>
  );
}

/** By name, since a package's node changes when another is marked as the app's own. */
const ownerName = signal("");

function Strings(): JSX.Element {
  const { value: packages = [] } = useAnswer((client) => client.packages(), []);
  const owners = packages.filter(({ node }) => node !== undefined);
  const owner = owners.find(({ name }) => name === ownerName.value);
  const controls = (
    <select
      class="button owner-choice"
      aria-label="Whose strings"
      value={owner?.name ?? ""}
      onChange={(event) => {
        ownerName.value = event.currentTarget.value;
      }}
    >
      <option value="">All strings</option>
      {owners.map(({ name }) => (
        <option key={name} value={name}>
          Used by {name}
        </option>
      ))}
    </select>
  );
  return (
    <FlatList name="strings" label="Strings" owner={owner?.node} controls={controls}>
      {(item) => (
        <>
          <ItemText item={item} />
          {item.origin === "app" && <OriginTag origin="app" />}
          {item.count !== null && (
            <span class="count" title={counted(item.count, "use")}>
              {counted(item.count)}
            </span>
          )}
        </>
      )}
    </FlatList>
  );
}

const PANELS: Record<ListName, (props: { app: Opened }) => JSX.Element> = {
  functions: Tree,
  classes: () => (
    <FlatList name="classes" label="Classes">
      {(item) => (
        <>
          <Icon name="class" />
          <ItemText item={item} />
          <OriginTag origin={item.origin} package={item.package} />
        </>
      )}
    </FlatList>
  ),
  strings: Strings,
  pool: () => (
    <FlatList name="pool" label="Pool entries">
      {(item) => (
        <>
          <span class="offset mono">{item.detail}</span>
          <ItemText item={item} />
        </>
      )}
    </FlatList>
  ),
  assets: AssetList,
  notes: NotesPanel,
};

export function Sidebar({ app }: { app: Opened }): JSX.Element {
  const list = listOnShow.value;
  const Panel = PANELS[list];
  return (
    <nav class="pane sidebar" aria-label="Contents of the app">
      <Choices label="List" class="tabs" names={LISTS} chosen={list} choose={(list) => adjust({ list })} />
      <Panel app={app} />
      <Splitter pane="sidebar" label="Width of the lists" />
    </nav>
  );
}
