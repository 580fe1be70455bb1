import type { JSX } from "preact";
import { showComparison } from "../builds/comparison.tsx";
import { showExport } from "../share/export-dialog.tsx";
import { chooseFiles } from "../state/intake.ts";
import { showHelp, showSearch } from "../state/keys.tsx";
import { back } from "../state/navigation.ts";
import { type Opened, open } from "../state/session.ts";
import { settings, switchTheme, toggleOverview } from "../state/settings.ts";
import { Icon, IconButton } from "../ui/icon.tsx";

function ArchSwitch({ app: { info, files } }: { app: Opened }): JSX.Element {
  if (info.architectures.length < 2) return <span class="tag">{info.arch}</span>;
  const choose = ({ currentTarget: select }: { currentTarget: HTMLSelectElement }): void => {
    void open(files, select.value);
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

/** Actions on the whole app go at its right. */
export function TopBar({ app }: { app: Opened }): JSX.Element {
  return (
    <header class="top-bar">
      <div class="top-side">
        <h1 class="brand">
          <Icon name="logo" />
          <span>dartscope</span>
        </h1>
        <span class="item-text file-name">{app.title}</span>
        <ArchSwitch app={app} />
      </div>
      <div class="top-middle">
        <span class="wide-only">
          <IconButton icon="back" label="Back" shortcut="Esc" onClick={back} />
          <IconButton icon="forward" label="Forward" onClick={() => history.forward()} />
        </span>
        <button type="button" class="search-button field" aria-label="Search" onClick={showSearch}>
          <Icon name="search" />
          <span class="item-text">Search functions, classes, strings</span>
          <kbd>/</kbd>
        </button>
      </div>
      <div class="top-side top-actions">
        <IconButton icon="open" label="Open another app" onClick={chooseFiles} />
        <IconButton icon="compare" label="Compare with an earlier build" onClick={showComparison} />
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
