/** Keeps notes in IndexedDB, under their snapshot's id, and tells other tabs of each save. */

import { createStore, get, type UseStore, update } from "idb-keyval";
import { Notebook, type Store } from "./notebook.ts";

const notebooks = new Map<string, Notebook>();
const saves = new BroadcastChannel("dartscope-notes");
let database: UseStore | undefined;

/** After a failure the database is opened anew, so that trying again can succeed. */
async function withDatabase<T>(use: (store: UseStore) => Promise<T>): Promise<T> {
  try {
    database ??= createStore("dartscope", "notes");
    return await use(database);
  } catch (error) {
    database = undefined;
    throw error;
  }
}

function storeFor(snapshot: string): Store {
  return {
    read: () => withDatabase((store) => get(snapshot, store)),
    async update(change) {
      await withDatabase((store) => update(snapshot, change, store));
      saves.postMessage(snapshot);
    },
  };
}

/** A notebook lasts as long as the tab, so that opening another app loses no unsaved note. */
export function notebookFor(snapshot: string): Notebook {
  const notebook = notebooks.get(snapshot) ?? new Notebook(snapshot, storeFor(snapshot));
  notebooks.set(snapshot, notebook);
  void notebook.sync();
  return notebook;
}

saves.addEventListener("message", ({ data }) => void notebooks.get(data)?.sync());
addEventListener("beforeunload", (event) => {
  if ([...notebooks.values()].some(({ hasUnsaved }) => hasUnsaved.value)) event.preventDefault();
});
