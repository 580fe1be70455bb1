/** The user's bookmarks, names and comments, and what goes wrong with them. */

import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { pickFiles } from "../logic/files.ts";
import { counted, rebased, visible } from "../logic/format.ts";
import { numberIn } from "../logic/links.ts";
import { type Edit, editsIn, inverse, type Section } from "../notes/edits.ts";
import { follow } from "../state/commands.tsx";
import { base } from "../state/navigation.ts";
import { exportNotes, importNotes } from "../state/notes.ts";
import type { Opened } from "../state/session.ts";
import { Dialog } from "../ui/dialog.tsx";
import { useAnswer, useScroller } from "../ui/hooks.ts";
import { Icon, IconButton, type IconName } from "../ui/icon.tsx";
import { ListView, useList } from "../ui/list.tsx";
import { Spans } from "../ui/spans.tsx";

const ICONS: Record<Section, IconName> = {
  bookmarks: "bookmark",
  names: "rename",
  comments: "comment",
  packages: "star",
};
const MOST_CONFLICTS_SHOWN = 50;

function placeOf(key: string): string {
  const address = numberIn(key, "fn", "at");
  return address === undefined ? visible(key) : `0x${rebased(address, base.value)}`;
}

export function NotesPanel({ app }: { app: Opened }): JSX.Element {
  const { notebook } = app;
  const all = useMemo(() => editsIn(notebook.notes.value), [notebook.notes.value]);
  const scroller = useScroller(42);
  const keys = all.slice(...scroller.range).map(({ key }) => key);
  const { value: items } = useAnswer(
    async (client) => new Map((await client.items(keys)).map((item, index) => [keys[index], item])),
    [keys.join()],
  );
  const list = useList(scroller, {
    total: all.length,
    at: (row) => all[row] && { ...all[row], link: all[row].key },
    pick: (row) => all[row] && follow(all[row].key),
  });
  const remove = (): void => void notebook.edit(inverse(all.slice(list.active, list.active + 1)));
  const onKeyDown = (event: KeyboardEvent): void =>
    event.key === "Delete" ? remove() : list.onKeyDown(event);
  const load = (): void => pickFiles({ accept: ".json" }, ([file]) => file && importNotes(app, file));
  return (
    <>
      <div class="tools">
        <button type="button" class="button" aria-label="Import notes" onClick={load}>
          Import
        </button>
        <button type="button" class="button" aria-label="Export notes" onClick={() => exportNotes(app)}>
          Export
        </button>
        <span class="spacer" />
        <IconButton
          icon="undo"
          label="Undo"
          shortcut="Ctrl+Z"
          disabled={!notebook.undoable.value.length}
          onClick={() => notebook.undo()}
        />
        <IconButton
          icon="redo"
          label="Redo"
          shortcut="Ctrl+Y"
          disabled={!notebook.redoable.value.length}
          onClick={() => notebook.redo()}
        />
        <IconButton
          icon="close"
          label="Remove the note"
          shortcut="Delete"
          disabled={!all.length}
          onClick={remove}
        />
      </div>
      <ListView
        label="Notes"
        empty="Press n to rename, ; to comment and b to bookmark. Notes are kept in this browser."
        {...{ list, onKeyDown }}
      >
        {({ section, key, after }) => (
          <>
            <Icon name={ICONS[section]} />
            <span class="two-lines">
              <span class="item-text">
                {section === "packages" && after === "own"
                  ? "The app's own package"
                  : visible(after || "Bookmark")}
              </span>
              <span class="item-text muted">
                {placeOf(key)} <Spans spans={items?.get(key)?.spans ?? []} inert />
              </span>
            </span>
          </>
        )}
      </ListView>
    </>
  );
}

function Conflicts({ edits, settle }: { edits: Edit[]; settle(replace: boolean): void }): JSX.Element {
  return (
    <Dialog
      title={`${counted(edits.length, "note differs", "notes differ")} from what is saved`}
      onClose={() => settle(false)}
    >
      <div class="dialog-body">
        <p class="muted">
          A notes file or another tab has other text for the same place. Nothing has been replaced.
        </p>
        <table class="conflicts">
          <thead>
            <tr>
              <th>Place</th>
              <th>Saved</th>
              <th>New</th>
            </tr>
          </thead>
          <tbody>
            {edits.slice(0, MOST_CONFLICTS_SHOWN).map(({ section, key, before, after }) => (
              <tr key={section + key}>
                <td class="mono">{placeOf(key)}</td>
                <td>{visible(before ?? "")}</td>
                <td>{visible(after ?? "(removed)")}</td>
              </tr>
            ))}
          </tbody>
        </table>
        <div class="dialog-actions">
          <span class="spacer" />
          <button type="button" class="button" onClick={() => settle(false)}>
            Keep the saved
          </button>
          <button type="button" class="button primary" onClick={() => settle(true)}>
            Use the new
          </button>
        </div>
      </div>
    </Dialog>
  );
}

/** A bar for as long as notes cannot be saved, and a dialog when they clash. */
export function NotesAlerts({ app }: { app: Opened }): JSX.Element {
  const { notebook } = app;
  const [problem, conflicts] = [notebook.problem.value, notebook.conflicts.value];
  return (
    <>
      {problem && (
        <div class="banner" role="alert">
          <p>Notes are not being saved in this browser ({problem}). They last until this tab closes.</p>
          <button type="button" class="button" onClick={() => notebook.sync()}>
            Try again
          </button>
          <button type="button" class="button" onClick={() => exportNotes(app)}>
            Export notes
          </button>
        </div>
      )}
      {conflicts.length > 0 && (
        <Conflicts edits={conflicts} settle={(replace) => notebook.settleConflicts(replace)} />
      )}
    </>
  );
}
