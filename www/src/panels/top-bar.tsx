import type { JSX } from "preact";
import { showComparison } from "../builds/comparison.tsx";
import { functionLink } from "../logic/links.ts";
import { showExport } from "../share/export-dialog.tsx";
import { code } from "../state/code.ts";
import { chooseFiles } from "../state/intake.ts";
import { showHelp, showSearch } from "../state/keys.tsx";
import { back, go } from "../state/navigation.ts";
import { report } from "../state/overlays.ts";
import { type Opened, open, opened } from "../state/session.ts";
import { settings, switchTheme, toggleOverview } from "../state/settings.ts";
import { Icon, IconButton } from "../ui/icon.tsx";
import { showCrashLog } from "./crash-log.tsx";

/** Opens the same app for another processor, at the function on show if its name says which that is. */
async function switchArch({ client, files, names, info }: Opened, arch: string): Promise<void> {
  const facts = code.value?.facts;
  // Each architecture is obfuscated on its own, and a made-up name holds an address.
  const isMadeUp =
    facts?.name_source === "synthetic" || (info.obfuscated && facts?.name_source === "snapshot");
  const before = facts && !isMadeUp ? await client.namesakes(facts) : [];
  await open(files, { arch, binary: info.binary }, names);
  const now = opened.value?.client;
  if (!facts || !now || now === client || before.length === 0) return;
  const after = await now.namesakes(facts);
  // The closures of one function share a name, and keep their order.
  const address = after.length === before.length ? after[before.indexOf(facts.address)] : undefined;
  if (address !== undefined) go({ show: functionLink(address) });
}

function ArchSwitch({ app }: { app: Opened }): JSX.Element {
  const { info } = app;
  if (info.architectures.length < 2) return <span class="tag">{info.arch}</span>;
  const choose = ({ currentTarget: select }: { currentTarget: HTMLSelectElement }): void => {
    switchArch(app, select.value).catch(report);
    // It shows what is open, which has not changed yet.
    select.value = info.arch;
  };
  return (
    <select class="button" aria-label="Architecture" value={info.arch} onChange={choose}>
      {info.architectures.map((arch) => (
        <option key={arch}>{arch}</option>
      ))}
    </select>
  );
}

export function Brand({ title }: { title: string }): JSX.Element {
  return (
    <>
      <h1 class="brand">
        <Icon name="logo" />
        <span>dartscope</span>
      </h1>
      <span class="item-text file-name">{title}</span>
    </>
  );
}

export function SearchButton({ text, onClick }: { text: string; onClick(): void }): JSX.Element {
  return (
    <button type="button" class="search-button field" aria-label="Search" onClick={onClick}>
      <Icon name="search" />
      <span class="item-text">{text}</span>
      <kbd>/</kbd>
    </button>
  );
}

/** Actions on the whole app go at its right. */
export function TopBar({ app }: { app: Opened }): JSX.Element {
  return (
    <header class="top-bar">
      <div class="top-side">
        <Brand title={app.title} />
        <ArchSwitch app={app} />
      </div>
      <div class="top-middle">
        <span class="wide-only">
          <IconButton icon="back" label="Back" shortcut="Esc" onClick={back} />
          <IconButton icon="forward" label="Forward" onClick={() => history.forward()} />
        </span>
        <SearchButton text="Search names, strings and code" onClick={showSearch} />
      </div>
      <div class="top-side top-actions">
        <IconButton icon="open" label="Open another app" onClick={chooseFiles} />
        <IconButton icon="compare" label="Compare with an earlier build" onClick={showComparison} />
        <IconButton icon="crash" label="Crash log" onClick={showCrashLog} />
        <IconButton icon="export" label="Export" onClick={showExport} />
        <IconButton icon="theme" label="Switch the theme" onClick={switchTheme} />
        <span class="wide-only">
          <IconButton icon="help" label="Keys" shortcut="?" onClick={showHelp} />
          <IconButton
            icon="panel"
            label="Overview"
            shortcut="o"
            pressed={settings.value.overviewOpen}
            onClick={toggleOverview}
          />
        </span>
      </div>
    </header>
  );
}
