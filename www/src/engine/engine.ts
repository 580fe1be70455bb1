/** The page's end of the worker. */

import { type Remote, wrap } from "comlink";
import wasmUrl from "../../generated/dartscope_bg.wasm?url";
import { fetchAsset } from "../assets.ts";
import type { Api } from "./worker.ts";
// A blob worker starts from file:// too, and unlike one with an address it is bound by the page's policy.
import InlineWorker from "./worker.ts?worker&inline";

let compiled: Promise<WebAssembly.Module> | undefined;

/** A browser keeps the optimised code of a streamed module for the next visit. Not every host sends its type. */
async function compile(response: Response): Promise<WebAssembly.Module> {
  const canStream = response.headers.get("Content-Type") === "application/wasm";
  return canStream
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}

/** Compiled once, so that a new worker costs little and needs no network. */
function compiledModule(): Promise<WebAssembly.Module> {
  compiled ??= fetchAsset(wasmUrl, "the analyser")
    .then(compile)
    .catch((error: unknown) => {
      compiled = undefined;
      throw error;
    });
  return compiled;
}

/** One worker. Once it has stopped or crashed, every call to it is aborted; make a new one. */
export class Engine {
  readonly #worker = new InlineWorker();
  readonly #api = wrap<Api>(this.#worker);
  readonly #started: Promise<void>;
  readonly #pending = new Set<(reason: Error) => void>();
  readonly #onCrash: (error: Error) => void;
  #ended: Error | undefined;
  #tellEnded = (): void => undefined;
  /** Resolves once it has stopped or crashed. */
  readonly ended = new Promise<void>((resolve) => {
    this.#tellEnded = resolve;
  });

  /** `onCrash` is told of a failure to start, a panic (with its message) or another trap. */
  constructor(onCrash: (error: Error) => void) {
    this.#onCrash = onCrash;
    this.#worker.addEventListener("error", (event) => {
      event.preventDefault();
      this.#crash(new Error(event.message || "The worker could not start."));
    });
    this.#started = compiledModule().then((module) => this.#api.start(module));
    this.#started.catch((error: Error) => this.#crash(error));
  }

  call<T>(request: (api: Remote<Omit<Api, "start">>) => Promise<T>): Promise<T> {
    if (this.#ended) return Promise.reject(this.#ended);
    return new Promise((resolve, reject) => {
      this.#pending.add(reject);
      this.#started
        .then(() => request(this.#api))
        .then(resolve, (error: unknown) => {
          // A trap or an exhausted stack leaves the module's memory in no known state.
          if (error instanceof Error && /^(Runtime|Range|Internal)Error$/.test(error.name))
            this.#crash(error);
          reject(error);
        })
        .finally(() => this.#pending.delete(reject));
    });
  }

  /** Ends the worker in the middle of whatever it is doing. Calls under way reject with `reason`. */
  stop(reason: Error = new DOMException("Stopped.", "AbortError")): void {
    this.#ended ??= reason;
    this.#worker.terminate();
    for (const reject of this.#pending) reject(this.#ended);
    this.#pending.clear();
    this.#tellEnded();
  }

  #crash(error: Error): void {
    if (this.#ended) return;
    this.stop();
    this.#onCrash(error);
  }
}
