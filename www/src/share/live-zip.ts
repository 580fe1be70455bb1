/** Everything that a live viewer needs, as one zip to unpack beside a post. */

import { strToU8, zipSync } from "fflate";
import wasmUrl from "../../generated/dartscope_bg.wasm?url";
import viewerScript from "../../generated/package/dartscope-viewer.js?raw";
import apiScript from "../../generated/package/index.js?raw";
import { fetchAsset } from "../assets.ts";
import { download, stemOf } from "../logic/files.ts";
import { editsIn } from "../notes/edits.ts";
import { notesFile } from "../state/notes.ts";
import type { Opened } from "../state/session.ts";
import { LIVE_FOLDER } from "./snippets.ts";

/** The paths of the app and its notes. They need no escaping in a URL, and other posts' apps can join them. */
export function livePaths({ title, files, notebook }: Opened): { src: string; notes: string | undefined } {
  const name = `${LIVE_FOLDER}apps/${title.replace(/[^\w.-]|^\./g, "_")}`;
  const hasNotes = editsIn(notebook.notes.value).length > 0;
  return {
    src: files.length > 1 ? `${name}.zip` : name,
    notes: hasNotes ? `${stemOf(name)}.notes.json` : undefined,
  };
}

/** The viewer takes one file, so split APKs or a folder go into a zip of their own. */
async function appFile({ files }: Opened): Promise<Uint8Array> {
  const read = files.map(async ({ path, file }) => [path, new Uint8Array(await file.arrayBuffer())] as const);
  const [first, ...others] = await Promise.all(read);
  return first && others.length === 0
    ? first[1]
    : zipSync(Object.fromEntries(await Promise.all(read)), { level: 0 });
}

export async function saveLiveZip(app: Opened, markup: string): Promise<void> {
  const { src, notes } = livePaths(app);
  const analyser = await fetchAsset(wasmUrl, "the analyser");
  const files = {
    "listing.html": strToU8(`<!doctype html>\n<meta charset="utf-8">\n<title>Listing</title>\n${markup}`),
    [`${LIVE_FOLDER}dartscope-viewer.js`]: strToU8(viewerScript),
    [`${LIVE_FOLDER}index.js`]: strToU8(apiScript),
    [`${LIVE_FOLDER}dartscope.wasm`]: new Uint8Array(await analyser.arrayBuffer()),
    [src]: await appFile(app),
    ...(notes && { [notes]: strToU8(notesFile(app)) }),
  };
  download(`${stemOf(app.title)}.live.zip`, zipSync(files, { level: 0 }) as BlobPart, "application/zip");
}
