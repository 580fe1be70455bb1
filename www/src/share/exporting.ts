/** The export that is being made. There is one at a time, and the user can read on meanwhile. */

import { effect, signal, untracked } from "@preact/signals";
import { download, stemOf } from "../logic/files.ts";
import { messageOf } from "../logic/format.ts";
import { tell } from "../state/overlays.ts";
import { type Opened, opened, revision } from "../state/session.ts";
import { exportFile } from "./export-file.ts";

export interface ExportRequest {
  format: string;
  title: string;
  ending: string;
  /** For Frida: an address in each function to hook. */
  addresses?: number[];
}

export const exporting = signal<{ title: string; done: number } | undefined>(undefined);
/** How the last one ended, for as long as the dialog stays open. */
export const exportOutcome = signal<{ text: string; failed: boolean } | undefined>(undefined);
export const isExportDialogOpen = signal(false);

/** It is a new object for each export, which tells the one that is wanted from those that it has replaced. */
let wanted: { app: Opened; names: number; request: ExportRequest } | undefined;

export function cancelExport(): void {
  wanted = exporting.value = undefined;
}

function end(text: string, failed: boolean): void {
  cancelExport();
  if (isExportDialogOpen.value) exportOutcome.value = { text, failed };
  else tell(text, failed);
}

export async function startExport(app: Opened, request: ExportRequest): Promise<void> {
  const { format, title, ending, addresses = [] } = request;
  const [ticket, name] = [{ app, names: revision.value, request }, stemOf(app.title) + ending];
  wanted = ticket;
  const goesOn = (done: number): boolean => {
    if (wanted === ticket) exporting.value = { title, done };
    return wanted === ticket;
  };
  goesOn(0);
  exportOutcome.value = undefined;
  try {
    const file = await exportFile(app.client, format, addresses, goesOn);
    if (!file || wanted !== ticket) return;
    download(name, file, "application/octet-stream");
    end(`Made ${name}.`, false);
  } catch (error) {
    if (wanted === ticket) end(messageOf(error), true);
  }
}

effect(() => {
  const [app, names] = [opened.value, revision.value];
  untracked(() => {
    if (!wanted) return;
    if (app?.client !== wanted.app.client) end(`The export of ${wanted.app.title} ended unfinished.`, true);
    // Its parts would otherwise have different names for one thing.
    else if (names !== wanted.names) void startExport(app, wanted.request);
  });
});
