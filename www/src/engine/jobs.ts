/** Work on a whole app, in numbered parts that any worker with the same app can do. This is the worker's end. */

import { ZipDeflate } from "fflate";
import { type Contents, Export, Search, type Session } from "../../generated/dartscope.js";

export type Job = { kind: "search"; text: string } | { kind: "export"; format: string; addresses: number[] };

/** A piece of an exported file. With `entry` it is a file of its own, deflated for a zip. */
export interface ExportPart {
  chunks: Uint8Array[];
  entry?: { filename: string; size: number; crc: number };
}

/** What one part gives. A search gives its hits as JSON. */
export type PartOf<J extends Job> = J extends { kind: "search" } ? string : ExportPart;

export interface Plan {
  parts: number;
  run(part: number): PartOf<Job>;
  free(): void;
}

/** Without a session, it is a debug build's source that is searched. */
function planSearch(text: string, session: Session | undefined, contents: Contents): Plan {
  const search = new Search(text);
  return {
    parts: session ? search.code_parts(session) : search.source_parts(contents),
    run: (part) => (session ? search.in_code(session, part) : search.in_source(contents, part)),
    free: () => search.free(),
  };
}

function deflated(filename: string, content: Uint8Array): ExportPart {
  const [file, chunks] = [new ZipDeflate(filename, { level: 1 }), [] as Uint8Array[]];
  file.ondata = (error, chunk): void => {
    if (error) throw error;
    chunks.push(chunk);
  };
  file.push(content, true);
  return { chunks, entry: { filename, size: file.size, crc: file.crc } };
}

function planExport(format: string, addresses: number[], session: Session): Plan {
  const exported = new Export(session, format, Float64Array.from(addresses));
  return {
    parts: exported.parts(),
    run(part): ExportPart {
      const [path, content] = [exported.path(part), exported.part(session, part)];
      return path === undefined ? { chunks: [content] } : deflated(path, content);
    },
    free: () => exported.free(),
  };
}

export function planOf(job: Job, session: Session | undefined, contents: Contents): Plan {
  if (job.kind === "search") return planSearch(job.text, session, contents);
  if (!session) throw new Error("No app is open.");
  return planExport(job.format, job.addresses, session);
}
