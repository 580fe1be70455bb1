import { isSingleFile } from "./assets.ts";

/** Has the hosted site keep itself for use offline, where the browser allows that. */
export function keepForOffline(): void {
  if (import.meta.env.DEV || isSingleFile() || !("serviceWorker" in navigator)) return;
  navigator.serviceWorker.register("./service-worker.js").catch((error: unknown) => {
    console.warn("dartscope will not work offline in this browser:", error);
  });
}
