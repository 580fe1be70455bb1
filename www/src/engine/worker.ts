/** The worker that runs the WebAssembly module. engine.ts is its other end. */

import { expose } from "comlink";
import init, { Session } from "../../generated/dartscope.js";
import { layOut } from "../logic/graph-layout.ts";
import { exportFile } from "../share/export-file.ts";
import type { NamedFile, Stage } from "./model.ts";

/** How long background work goes on before waiting requests get their turn. */
const SLICE_MS = 8;
const REPORT_MS = 200;

type Question = Exclude<keyof Session, "free" | symbol>;
/** Calls a method of the opened app. */
export type Ask = <Q extends Question>(
  question: Q,
  ...args: Parameters<Session[Q]>
) => Promise<ReturnType<Session[Q]>>;

let session: Session | undefined;

function opened(): Session {
  if (!session) throw new Error("No app is open.");
  return session;
}

/** Unlike a timer, a message is not delayed. */
function nextTask(): Promise<unknown> {
  const { port1, port2 } = new MessageChannel();
  port2.postMessage(null);
  return new Promise((resolve) => {
    port1.onmessage = resolve;
  }).finally(() => port1.close());
}

const api = {
  async start(module: WebAssembly.Module): Promise<void> {
    await init({ module_or_path: module });
  },

  open(files: NamedFile[], arch: string | undefined, report: (stage: Stage, done: number) => void): string {
    const paths = files.map(({ path }) => path);
    const contents = files.map(({ file }) => file);
    session = new Session(paths, contents, arch, (stage, done) => report(stage as Stage, done));
    return session.summary();
  },

  ask(question: Question, args: unknown[]): unknown {
    return Reflect.apply(opened()[question], session, args);
  },

  /** Builds the indexes between requests. */
  async index(report: (done: number) => void): Promise<void> {
    let reported = performance.now();
    for (let done = 0; done < 1; ) {
      await nextTask();
      const start = performance.now();
      while (done < 1 && performance.now() - start < SLICE_MS) done = opened().work();
      if (done < 1 && start - reported < REPORT_MS) continue;
      reported = start;
      report(done);
    }
  },

  exportFile: (format: string, addresses: number[], goesOn: (done: number) => boolean) =>
    exportFile(opened(), format, addresses, goesOn),

  layOut,
};

export type Api = typeof api;

expose(api);
