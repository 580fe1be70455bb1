/** Puts an export together from its parts, so that it shows progress and can be cancelled. */

import { Zip, type ZipInputFile } from "fflate";
import type { Client } from "../engine/client.ts";
import type { ExportPart } from "../engine/jobs.ts";

const REPORT_MS = 100;
/** All that a zip without the 64-bit extension can count. */
const MOST_ZIP_ENTRIES = 0xffff;
/** A zip's number for the method. */
const DEFLATED = 8;

/** `goesOn` hears the part that is done. Once it has answered false, there is no file. */
export async function exportFile(
  client: Client,
  format: string,
  addresses: number[],
  goesOn: (done: number) => boolean,
): Promise<Blob | undefined> {
  const written: Uint8Array[] = [];
  const write = (error: Error | null, chunk: Uint8Array): void => {
    if (error) throw error;
    written.push(chunk);
  };
  let zip: Zip | undefined;
  let reported = performance.now();
  const take = ({ chunks, entry }: ExportPart, part: number, parts: number): boolean => {
    if (entry) {
      if (parts > MOST_ZIP_ENTRIES)
        throw new Error("The app has too many libraries for a zip. Use the command line.");
      const file: ZipInputFile = { ...entry, compression: DEFLATED };
      zip ??= new Zip(write);
      zip.add(file);
      for (const [at, chunk] of chunks.entries())
        file.ondata?.(null, chunk as Uint8Array<ArrayBuffer>, at === chunks.length - 1);
    } else written.push(...chunks);
    if (performance.now() - reported < REPORT_MS) return true;
    reported = performance.now();
    return goesOn(part / parts);
  };
  if (!(await client.helpers.share({ kind: "export", format, addresses }, take))) return undefined;
  zip?.end();
  return new Blob(written as BlobPart[]);
}
