/** The worker that runs the WebAssembly module. engine.ts is its other end. */

import { expose } from "comlink";
import init, { head } from "../../generated/dartscope.js";

const api = {
  async start(module: WebAssembly.Module): Promise<void> {
    await init({ module_or_path: module });
  },
  head,
};

export type Api = typeof api;

expose(api);
