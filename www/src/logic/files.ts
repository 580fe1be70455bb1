/** Getting files from the user, and giving them one. */

import type { NamedFile } from "../engine/model.ts";
import { counted, visible } from "./format.ts";

/** A dropped home folder should end in a message, not in minutes of waiting. */
const MOST_FILES = 50_000;

export function named(files: Iterable<File>): NamedFile[] {
  return Array.from(files, (file) => ({ path: file.webkitRelativePath || file.name, file }));
}

async function collect(entry: FileSystemEntry, into: NamedFile[]): Promise<void> {
  if (into.length > MOST_FILES) throw new Error(`The folder has more than ${counted(MOST_FILES, "file")}.`);
  if (entry.isFile) {
    // A link that leads nowhere is no reason to refuse the folder.
    const file = await new Promise<File | undefined>((resolve) =>
      (entry as FileSystemFileEntry).file(resolve, () => resolve(undefined)),
    );
    if (file) into.push({ path: entry.fullPath.slice(1), file });
    return;
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) =>
      reader.readEntries(resolve, reject),
    );
    if (batch.length === 0) return;
    for (const child of batch) await collect(child, into);
  }
}

/** The dropped files, and those in dropped folders. Call it before the event ends. */
export async function droppedFiles(transfer: DataTransfer): Promise<NamedFile[]> {
  const entries = Array.from(transfer.items).flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (!entries.some((entry) => entry.isDirectory)) return named(transfer.files);
  const files: NamedFile[] = [];
  for (const entry of entries) await collect(entry, files);
  if (files.length === 0) throw new Error("The folder has no files.");
  return files.sort((a, b) => (a.path < b.path ? -1 : 1));
}

/** Shows the browser's file chooser. `then` is not called if the user cancels. */
export function pickFiles(
  options: Partial<Pick<HTMLInputElement, "multiple" | "webkitdirectory" | "accept">>,
  then: (files: NamedFile[]) => void,
): void {
  const input = Object.assign(document.createElement("input"), { type: "file" }, options);
  input.addEventListener("change", () => input.files?.length && then(named(input.files)));
  input.click();
}

/** What to call a set of files: the file, their folder, or the first and a count. */
export function titleOf(files: NamedFile[]): string {
  const [first = "", ...others] = new Set(files.map(({ path }) => path.split("/")[0]));
  return visible(others.length > 0 ? `${first} and ${others.length} more` : first);
}

/** What to call the app that a snapshot at `path` is in: its innermost archive, or else the snapshot itself. */
export function appName(path: string): string {
  return visible(path.replace(/!\/(?!.*!\/).*$/, ""));
}

/** An app's title without its extension, for naming what is made from it. */
export function stemOf(title: string): string {
  return title.replace(/\.\w+$/, "");
}

export function download(name: string, content: BlobPart, type: string): void {
  const href = URL.createObjectURL(new Blob([content], { type }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
