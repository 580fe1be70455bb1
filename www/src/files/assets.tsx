/** The app's `flutter_assets`: their list, one of them, and the way between one and the code that names it. */

import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import type { Asset, Item } from "../engine/model.ts";
import { byteSize, counted, textOf } from "../logic/format.ts";
import { assetLink } from "../logic/links.ts";
import { showReferences } from "../state/commands.tsx";
import { go } from "../state/navigation.ts";
import { indexed, opened } from "../state/session.ts";
import { useAnswer } from "../ui/hooks.ts";
import { FileList } from "./file-list.tsx";
import { FileView } from "./file-view.tsx";

export function AssetList(): JSX.Element {
  const { value: assets, error } = useAnswer((client) => client.assets(), []);
  const files = useMemo(
    () =>
      assets?.map(({ path, size }, index) => ({
        link: assetLink(index),
        name: path,
        more: <span class="count">{byteSize(size)}</span>,
      })),
    [assets],
  );
  const empty =
    "No flutter_assets folder is here. It is in the package or the app's folder, not in the binary.";
  return <FileList label="Assets" {...{ files, error, empty }} />;
}

/** Leads to the code that loads the asset's name. */
function Users({ path }: Asset): JSX.Element | null {
  const isReady = indexed.value === 1;
  const { value: names } = useAnswer(
    async (client) => (isReady ? client.items(await client.stringsNaming(path)) : undefined),
    [path, isReady],
  );
  const used = names?.flatMap((name) => (name?.link && name.count ? [{ ...name, link: name.link }] : []));
  if (!used) return null;
  if (used.length === 0) return <span class="shrinks">No code has its whole name</span>;
  return (
    <>
      {used.map(({ link, count }) => (
        <button key={link} type="button" class="text-button" onClick={() => showReferences(link)}>
          Named in {counted(count ?? 0, "place")}
        </button>
      ))}
    </>
  );
}

export function AssetView({ index }: { index: number }): JSX.Element {
  const { value: assets, error } = useAnswer((client) => client.assets(), []);
  const content = useAnswer((client) => client.asset(index), [index]);
  const asset = assets?.[index];
  if (!asset) return <p class="placeholder">{error ?? (assets && "There is no such asset.")}</p>;
  return (
    <FileView name={asset.path} size={asset.size} content={content}>
      <span class="shrinks" title={asset.location}>
        {asset.location}
      </span>
      {opened.value && <Users {...asset} />}
    </FileView>
  );
}

/** Leads from a string to the asset that it names, if there is one. */
export function AssetButton({ item }: { item: Item }): JSX.Element | null {
  const path = /^["'](.+[./].*|\..+)["']$/.exec(textOf(item.spans))?.[1];
  const { value: assets } = useAnswer(async (client) => (path ? client.assets() : []), [path]);
  const paths = [path, `packages/${item.package}/${path}`];
  const index = assets?.findIndex((asset) => paths.includes(asset.path)) ?? -1;
  if (index < 0) return null;
  return (
    <button type="button" class="text-button" onClick={() => go({ show: assetLink(index) })}>
      Show the asset
    </button>
  );
}
