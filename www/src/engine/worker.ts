/** The worker that runs the WebAssembly module. engine.ts is its other end. */

import { expose } from "comlink";
import init, { Contents, claim_memory, Session, warm_up } from "../../generated/dartscope.js";
import { layOut } from "../logic/graph-layout.ts";
import { type Job, type Plan, planOf } from "./jobs.ts";
import type { Choice, Info, Stage } from "./model.ts";

/** How long background work goes on before waiting requests get their turn. */
const SLICE_MS = 8;
const REPORT_MS = 200;

type Question = Exclude<keyof Session, "free" | symbol>;
/** Calls a method of the opened app. */
export type Ask = <Q extends Question>(
  question: Q,
  ...args: Parameters<Session[Q]>
) => Promise<ReturnType<Session[Q]>>;

/** Only workers have it, and this file is checked with the page's types. */
declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

let session: Session | undefined;
let contents: Contents | undefined;
let memory: WebAssembly.Memory | undefined;
/** The jobs under way, by their ids. */
const plans = new Map<number, Plan>();

function need<T>(part: T | undefined): T {
  if (!part) throw new Error("No app is open.");
  return part;
}

const opened = (): Session => need(session);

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
    ({ memory } = await init({ module_or_path: module }));
  },

  warmUp(isAppExpected: boolean): void {
    warm_up();
    if (isAppExpected) claim_memory();
  },

  /** In bytes. */
  memory: (): number => need(memory).buffer.byteLength,

  /** WebKit lets no worker read a file while the page is opened from the disk. */
  canRead(file: Blob): boolean {
    try {
      new FileReaderSync().readAsArrayBuffer(file.slice(0, 1));
      return true;
    } catch {
      return false;
    }
  },

  open(
    paths: string[],
    files: (Blob | Uint8Array)[],
    { arch, binary }: Choice,
    report: (stage: Stage, done: number) => void,
  ): string {
    contents = new Contents(paths, files);
    session = new Session(paths, files, arch, binary, (stage, done) => report(stage as Stage, done));
    const summary = session.summary();
    // The assets of an app that came with this one are not its own.
    const others = (JSON.parse(summary)[0] as Info).other_snapshots.filter(({ separate }) => separate);
    const isOwn = (_: unknown, at: number): boolean =>
      !others.some(({ path }) => path.startsWith(`${paths[at]}!/`));
    if (others.length > 0) contents = new Contents(paths.filter(isOwn), files.filter(isOwn));
    return summary;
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

  /** Gives the number of its parts. */
  beginJob(id: number, job: Job): number {
    const plan = planOf(job, session, need(contents));
    plans.set(id, plan);
    return plan.parts;
  },

  runPart: (id: number, part: number) => need(plans.get(id)).run(part),

  endJob(id: number): void {
    plans.get(id)?.free();
    plans.delete(id);
  },

  packages: () => opened().packages(need(contents)),
  leads: () => opened().leads(need(contents)),
  report: () => opened().report(need(contents)),
  assets: () => need(contents).assets(),
  asset: (index: number) => need(contents).asset(index),
  openSources: () => need(contents).open_sources(),
  source: (index: number) => need(contents).source(index),

  layOut,
};

export type Api = typeof api;

expose(api);
