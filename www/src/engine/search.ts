/** Runs a search in code in the worker, part by part, so that results arrive as they are found. */

import { type Contents, Search, type Session } from "../../generated/dartscope.js";
import type { Hit } from "./model.ts";

const REPORT_MS = 30;

/** Hears new hits and the part that is done, and says whether to go on. */
export type Listener = (hits: Hit[], done: number) => boolean | Promise<boolean>;

/** Without a session, it is a debug build's source that is searched. */
export async function searchCode(
  session: Session | undefined,
  contents: Contents,
  text: string,
  goesOn: Listener,
): Promise<void> {
  const search = new Search(text);
  try {
    const parts = session ? search.code_parts(session) : search.source_parts(contents);
    let [hits, reported] = [[] as Hit[], performance.now()];
    for (let part = 0; part < parts; part++) {
      const found = session ? search.in_code(session, part) : search.in_source(contents, part);
      for (const [hit, link] of JSON.parse(found)) hits.push({ ...hit, link });
      if (performance.now() - reported < REPORT_MS) continue;
      if (!(await goesOn(hits, part / parts))) return;
      [hits, reported] = [[], performance.now()];
    }
    await goesOn(hits, 1);
  } finally {
    search.free();
  }
}
