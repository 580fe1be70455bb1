/** The page with a debug build open: its true source, its assets and its packages. */

import { zipSync } from "fflate";
import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import type { Hit } from "../engine/model.ts";
import { download, stemOf } from "../logic/files.ts";
import { counted } from "../logic/format.ts";
import { fileLink, numberIn, placeInFile } from "../logic/links.ts";
import { CodeSearchPanel } from "../panels/code-search.tsx";
import { Packages } from "../panels/packages.tsx";
import { Brand, SearchButton } from "../panels/top-bar.tsx";
import { Panes } from "../panels/workbench.tsx";
import { searchPanel, showCodeSearch } from "../state/code-search.ts";
import { chooseFiles } from "../state/intake.ts";
import { adjust, go, listOnShow, route } from "../state/navigation.ts";
import { report } from "../state/overlays.ts";
import type { DebugBuild } from "../state/session.ts";
import { switchTheme } from "../state/settings.ts";
import { Choices } from "../ui/choices.tsx";
import { useAnswer } from "../ui/hooks.ts";
import { IconButton } from "../ui/icon.tsx";
import { OriginTag } from "../ui/item.tsx";
import { Splitter } from "../ui/splitter.tsx";
import { AssetList, AssetView } from "./assets.tsx";
import { FileList } from "./file-list.tsx";
import { FileView } from "./file-view.tsx";

interface Props {
  build: DebugBuild;
}

/** All that a zip without the 64-bit extension can count. */
const MOST_ZIP_ENTRIES = 0xffff;

async function saveSources({ client, sources, title }: DebugBuild): Promise<void> {
  if (sources.length > MOST_ZIP_ENTRIES)
    throw new Error("There are too many files for a zip. Use the command line.");
  const entries = sources.map(async ({ path }, index) => [path, await client.source(index)] as const);
  const zip = zipSync(Object.fromEntries(await Promise.all(entries)), { level: 0 });
  download(`${stemOf(title)}.source.zip`, zip as BlobPart, "application/zip");
}

function Lists({ build }: Props): JSX.Element {
  const list = listOnShow.value === "assets" ? "assets" : "source";
  const files = useMemo(
    () =>
      build.sources.map(({ url, origin }, index) => ({
        link: fileLink(index),
        name: url.replace(/^package:/, ""),
        more: origin === "app" && <OriginTag origin="app" />,
      })),
    [build],
  );
  return (
    <nav class="pane sidebar" aria-label="Contents of the app">
      <Choices
        label="List"
        class="tabs"
        names={["source", "assets"] as const}
        chosen={list}
        choose={(name) => adjust({ list: name === "assets" ? name : "functions" })}
      />
      {list === "assets" ? <AssetList /> : <FileList label="Files" files={files} empty="" />}
      <Splitter pane="sidebar" label="Width of the lists" />
    </nav>
  );
}

function SourceView({ build, index, line }: Props & { index: number; line?: number }): JSX.Element {
  const content = useAnswer((client) => client.source(index), [index]);
  const file = build.sources[index];
  if (!file) return <p class="placeholder">There is no such file.</p>;
  return (
    <FileView name={file.url} size={file.size} {...{ content, line }}>
      <OriginTag origin={file.origin} />
    </FileView>
  );
}

function Middle({ build }: Props): JSX.Element {
  const { show } = route.value;
  const [asset, [index, line]] = [numberIn(show, "asset"), placeInFile(show)];
  const visit = ({ library, line }: Hit): void => {
    const file = build.sources.findIndex(({ url }) => url === library);
    go({ show: fileLink(file, line) });
  };
  return (
    <main class="pane middle">
      <div class="subject" key={asset === undefined ? index : show}>
        {asset === undefined ? <SourceView {...{ build, index, line }} /> : <AssetView index={asset} />}
      </div>
      {searchPanel.value && <CodeSearchPanel visit={visit} />}
    </main>
  );
}

function Overview({ build: { sources, packages } }: Props): JSX.Element {
  const show = (url?: string): void => go({ show: fileLink(sources.findIndex((file) => file.url === url)) });
  return (
    <aside class="pane overview" aria-label="Overview">
      <h2 class="pane-title">Overview</h2>
      <div class="overview-body">
        <section class="overview-section" aria-label="Build">
          <p>
            This is a debug build. It has no machine code, but holds its{" "}
            {counted(sources.length, "source file")} exactly as they were written.
          </p>
        </section>
        <Packages all={packages} measure="source" show={({ libraries }) => show(libraries[0])} />
      </div>
      <Splitter pane="overview" label="Width of the overview" />
    </aside>
  );
}

export function DebugBench({ build }: Props): JSX.Element {
  return (
    <div class="workbench">
      <header class="top-bar">
        <div class="top-side">
          <Brand title={build.title} />
          <span class="tag">debug</span>
        </div>
        <div class="top-middle">
          <SearchButton text="Search in the source" onClick={() => showCodeSearch()} />
        </div>
        <div class="top-side top-actions">
          <IconButton icon="open" label="Open another app" onClick={chooseFiles} />
          <IconButton
            icon="export"
            label="Save all the source"
            onClick={() => saveSources(build).catch(report)}
          />
          <IconButton icon="theme" label="Switch the theme" onClick={switchTheme} />
        </div>
      </header>
      <Panes hasOverview>
        <Lists build={build} />
        <Middle build={build} />
        <Overview build={build} />
      </Panes>
    </div>
  );
}
