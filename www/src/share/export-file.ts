/** Makes an export in the worker, part by part, so that it shows progress and can be cancelled. */

import { strToU8, Zip, ZipDeflate } from "fflate";
import { Export, type Session } from "../../generated/dartscope.js";

const REPORT_MS = 50;
/** Longer, because each turn at the sources starts by sorting the app into files. */
const SOURCES_REPORT_MS = 500;
/** All that a zip without the 64-bit extension can count. */
const MOST_ZIP_ENTRIES = 0xffff;

/** Hears the part that is done, and says whether to go on. */
type Listener = (done: number) => boolean | Promise<boolean>;

class Folder {
  readonly #chunks: BlobPart[] = [];
  readonly #zip = new Zip((error, chunk) => {
    if (error) throw error;
    this.#chunks.push(chunk as BlobPart);
  });

  static checkCount(files: number): void {
    if (files > MOST_ZIP_ENTRIES)
      throw new Error("The app has too many libraries for a zip. Use the command line.");
  }

  add(path: string, content: Uint8Array): void {
    const entry = new ZipDeflate(path, { level: 1 });
    this.#zip.add(entry);
    entry.push(content, true);
  }

  zipped(): Blob {
    this.#zip.end();
    return new Blob(this.#chunks);
  }
}

async function exportSources(session: Session, own: boolean, goesOn: Listener): Promise<Blob | undefined> {
  const folder = new Folder();
  for (let start = 0; ; ) {
    const end = performance.now() + SOURCES_REPORT_MS;
    const [next = 0, count = 0] = session.write_sources(own, start, (path, text) => {
      folder.add(path, strToU8(text));
      return performance.now() < end;
    });
    if (count === 0)
      throw new Error(own ? "No library is known to be the app's own." : "No library can be read.");
    Folder.checkCount(count);
    if (next >= count) return folder.zipped();
    if (!(await goesOn(next / count))) return undefined;
    start = next;
  }
}

/** Gives nothing once `goesOn` has answered false. */
export async function exportFile(
  session: Session,
  format: string,
  addresses: number[],
  goesOn: Listener,
): Promise<Blob | undefined> {
  if (format === "dart" || format === "own dart") return exportSources(session, format !== "dart", goesOn);
  const plan = new Export(session, format, Float64Array.from(addresses));
  try {
    const [count, chunks] = [plan.parts(), [] as BlobPart[]];
    const folder = plan.path(0) === undefined ? undefined : new Folder();
    if (folder) Folder.checkCount(count);
    let reported = performance.now();
    for (let index = 0; index < count; index++) {
      const content = plan.part(session, index);
      if (folder) folder.add(plan.path(index) ?? "", content);
      else chunks.push(content as BlobPart);
      if (performance.now() - reported < REPORT_MS) continue;
      if (!(await goesOn(index / count))) return undefined;
      reported = performance.now();
    }
    return folder?.zipped() ?? new Blob(chunks);
  } finally {
    plan.free();
  }
}
