/** The app that is open: opening it, cancelling that, and opening it again when its worker dies. */

import { batch, signal } from "@preact/signals";
import { Client } from "../engine/client.ts";
import { Engine } from "../engine/engine.ts";
import type { NamedFile, Stage, Summary } from "../engine/model.ts";
import { titleOf } from "../logic/files.ts";
import { messageOf } from "../logic/format.ts";
import { notebookFor } from "../notes/browser-store.ts";
import type { Notebook } from "../notes/notebook.ts";
import { enter, go } from "./navigation.ts";
import { closeDialog, notice, report, tell } from "./overlays.ts";

/** A worker that dies again this soon would only go on dying. */
const RELAPSE_MS = 20_000;

export interface Opened extends Summary {
  client: Client;
  files: NamedFile[];
  title: string;
  notebook: Notebook;
}

export const opened = signal<Opened | undefined>(undefined);
export const loading = signal<{ title: string; stage: Stage; done: number; engine: Engine } | undefined>(
  undefined,
);
/** Why no app is open, when something went wrong. */
export const failure = signal<{ heading: string; message: string; retry?: () => void } | undefined>(
  undefined,
);
/** The part of the background work that is done. */
export const indexed = signal(0);
/** Goes up when names change, so that whatever shows one asks again. */
export const revision = signal(0);

let spare: Engine | undefined;
let lastCrash = Number.NEGATIVE_INFINITY;

export function fail(heading: string, error: unknown): void {
  if (opened.value) tell(`${heading}. ${messageOf(error)}`, true);
  else failure.value = { heading, message: messageOf(error) };
}

function newEngine(): Engine {
  const engine: Engine = new Engine((error) => {
    if (engine === opened.value?.client.engine) recover(opened.value, error);
    else if (engine === loading.value?.engine) {
      fail(`The analyser stopped while reading ${loading.value.title}`, error);
      loading.value = undefined;
    } else if (engine === spare) {
      spare = undefined;
      fail("dartscope could not start", error);
    }
  });
  return engine;
}

/** Starts a worker ahead of need, so that a drop does not wait for one. */
export function warmUp(): void {
  spare ??= newEngine();
}

function recover({ files, info }: Opened, error: Error): void {
  const isRelapse = performance.now() - lastCrash < RELAPSE_MS;
  lastCrash = performance.now();
  opened.value = undefined;
  closeDialog();
  if (isRelapse) {
    // What was on show may be the cause.
    const retry = (): void => {
      go({ show: undefined, refs: undefined, calls: undefined, graph: false });
      void open(files, info.arch);
    };
    failure.value = { heading: "The analyser stopped again", message: messageOf(error), retry };
  } else {
    const told = `The analyser stopped and was started again. Your notes are kept. It said: ${messageOf(error)}`;
    void open(files, info.arch).then(() => opened.value && tell(told, true));
  }
}

export function cancelLoading(): void {
  loading.value?.engine.stop();
  loading.value = undefined;
}

/** Opens files in a new worker. The app that is open stays until they have opened. */
export async function open(files: NamedFile[], arch?: string): Promise<void> {
  cancelLoading();
  const [engine, title] = [spare ?? newEngine(), titleOf(files)];
  const client = new Client(engine);
  const isCurrent = (): boolean => loading.value?.engine === engine;
  spare = undefined;
  batch(() => {
    loading.value = { title, stage: "searching", done: 0, engine };
    failure.value = notice.value = undefined;
  });
  try {
    const summary = await client.open(files, arch, (stage, done) => {
      if (isCurrent()) loading.value = { title, stage, done, engine };
    });
    opened.value?.client.engine.stop();
    batch(() => {
      closeDialog();
      loading.value = undefined;
      indexed.value = 0;
      opened.value = { ...summary, client, files, title, notebook: notebookFor(summary.id) };
      enter(summary.id, summary.main);
    });
    document.title = `${title} · dartscope`;
    index(client).then(warmUp, report);
  } catch (error) {
    engine.stop();
    if (!isCurrent()) return;
    loading.value = undefined;
    fail(`${title} did not open`, error);
  }
}

/** Runs the background work. Call it again, and raise `revision`, after adding names to the open app. */
export function index(client: Client): Promise<void> {
  return client.index((done) => {
    if (opened.value?.client === client) indexed.value = done;
  });
}
