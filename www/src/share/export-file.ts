/** Makes an export in the worker, part by part, so that it shows progress and can be cancelled. */

import { Zip, ZipDeflate } from "fflate";
import { Export, type Session } from "../../generated/dartscope.js";

const REPORT_MS = 50;
/** All that a zip without the 64-bit extension can count. */
const MOST_ZIP_ENTRIES = 0xffff;

/** `goesOn` hears the part that is done. Gives nothing once it has answered false. */
export async function exportFile(
  session: Session,
  format: string,
  addresses: number[],
  goesOn: (done: number) => boolean | Promise<boolean>,
): Promise<Blob | undefined> {
  const plan = new Export(session, format, Float64Array.from(addresses));
  try {
    const chunks: BlobPart[] = [];
    const zip = new Zip((error, chunk) => {
      if (error) throw error;
      chunks.push(chunk as BlobPart);
    });
    const [count, isFolder] = [plan.parts(), plan.path(0) !== undefined];
    if (isFolder && count > MOST_ZIP_ENTRIES)
      throw new Error("The app has too many libraries for a zip. Use the command line.");
    let reported = performance.now();
    for (let index = 0; index < count; index++) {
      const content = plan.part(session, index);
      if (isFolder) {
        const entry = new ZipDeflate(plan.path(index) ?? "", { level: 1 });
        zip.add(entry);
        entry.push(content, true);
      } else chunks.push(content as BlobPart);
      if (performance.now() - reported < REPORT_MS) continue;
      if (!(await goesOn(index / count))) return undefined;
      reported = performance.now();
    }
    if (isFolder) zip.end();
    return new Blob(chunks);
  } finally {
    plan.free();
  }
}
