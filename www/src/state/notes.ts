/** The open app's notes: keeping the core told of them, and their file. */

import { computed, effect } from "@preact/signals";
import type { NamedFile } from "../engine/model.ts";
import { download, stemOf } from "../logic/files.ts";
import { counted, messageOf, visible } from "../logic/format.ts";
import { editsIn } from "../notes/edits.ts";
import { report, tell } from "./overlays.ts";
import { type Opened, opened, revision } from "./session.ts";

/** One byte more than the core takes, so that it gives the refusal without the whole file being read. */
const MOST_BYTES = (32 << 20) + 1;

export const notes = computed(() => opened.value?.notebook.notes.value);

const NOTHING = JSON.stringify([{}, {}]);
const told = new WeakMap<Opened, string>();

effect(() => {
  const app = opened.value;
  if (!app || !notes.value) return;
  const content = JSON.stringify([notes.value.names, notes.value.comments]);
  if (content === (told.get(app) ?? NOTHING)) return;
  told.set(app, content);
  app.client.setNotes(notes.value).then(() => revision.value++, report);
});

export function exportNotes({ notebook, title }: Opened): void {
  const { format, version, snapshot, ...rest } = notebook.notes.value;
  const text = `${JSON.stringify({ format, version, snapshot, ...rest }, null, 2)}\n`;
  download(`${stemOf(title)}.notes.json`, text, "application/json");
}

export async function importNotes({ client, notebook }: Opened, { path, file }: NamedFile): Promise<void> {
  try {
    const found = await client.readNotes(new Uint8Array(await file.slice(0, MOST_BYTES).arrayBuffer()));
    tell(
      `Added ${notebook.load(found)} of the ${counted(editsIn(found).length, "note")} in ${visible(path)}.`,
    );
  } catch (error) {
    tell(`${visible(path)} cannot be used as notes: ${messageOf(error)}.`, true);
  }
}
