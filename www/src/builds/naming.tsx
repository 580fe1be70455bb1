/** Names from other files: a build's symbols or obfuscation map, or another app as a reference. */

import { batch } from "@preact/signals";
import type { JSX } from "preact";
import { Client } from "../engine/client.ts";
import { Engine } from "../engine/engine.ts";
import type { NamedFile } from "../engine/model.ts";
import { pickFiles, titleOf } from "../logic/files.ts";
import { counted, messageOf } from "../logic/format.ts";
import { closeDialog, dialog, report, tell } from "../state/overlays.ts";
import { index, indexed, type Opened, open, opened, revision } from "../state/session.ts";
import { Dialog } from "../ui/dialog.tsx";
import { compareWith } from "./comparison.tsx";
import "./builds.css";

/** A worker's memory ends at 4 GiB, and a file is in it twice while it is read. */
const LARGEST_FILE = 1 << 30;

async function bytesOf({ file }: NamedFile): Promise<Uint8Array> {
  if (file.size > LARGEST_FILE) throw new Error("It is larger than 1 GiB.");
  return new Uint8Array(await file.arrayBuffer());
}

/** `add` gives what to tell the user. */
async function addNames({ client }: Opened, title: string, add: () => Promise<string>): Promise<void> {
  tell(`Reading ${title}…`);
  try {
    const told = await add();
    const [info, , main] = JSON.parse(await client.ask("summary"));
    const app = opened.value;
    if (app?.client !== client) return;
    batch(() => {
      opened.value = { ...app, info, main };
      indexed.value = 0;
      revision.value++;
    });
    tell(told);
    index(client).catch(report);
  } catch (error) {
    if (opened.value?.client === client) tell(`${title} was not used. ${messageOf(error)}`, true);
  }
}

export function isSymbols({ path }: NamedFile): boolean {
  return /^[^/]*\.symbols$/i.test(path);
}

/** A build writes a file for each architecture, so one that fits is enough. */
export function addSymbols(app: Opened, files: NamedFile[]): Promise<void> {
  return addNames(app, titleOf(files), async () => {
    let refusal: unknown;
    for (const file of files) {
      try {
        await app.client.ask("add_symbols", await bytesOf(file));
        return `Names and lines are now from ${titleOf([file])}.`;
      } catch (error) {
        refusal = error;
      }
    }
    throw refusal;
  });
}

/** An obfuscation map is a JSON list, and notes are an object. This holds in UTF-8 and UTF-16 alike. */
export async function isMap({ file }: NamedFile): Promise<boolean> {
  const head = new Uint8Array(await file.slice(0, 1024).arrayBuffer());
  return head.find((byte) => byte > 0x20 && byte < 0x80) === "[".charCodeAt(0);
}

export function addMap(app: Opened, file: NamedFile): Promise<void> {
  return addNames(app, titleOf([file]), async () => {
    await app.client.ask("add_obfuscation_map", await bytesOf(file));
    return `Names are restored from ${titleOf([file])}.`;
  });
}

export function addReference(app: Opened, files: NamedFile[]): Promise<void> {
  return addNames(app, titleOf(files), async () => {
    const [paths, contents] = [files.map(({ path }) => path), files.map(({ file }) => file)];
    const count = await app.client.ask("add_reference", paths, contents);
    return `${counted(count, "function")} named from ${titleOf(files)}. These names are inferred, and shown in italics.`;
  });
}

/** Of two whole apps of which one is obfuscated, the other. */
export async function referenceAmong(files: NamedFile[]): Promise<NamedFile | undefined> {
  if (files.length !== 2 || files.some(({ path }) => path.includes("/"))) return undefined;
  const client = new Client(new Engine(() => undefined));
  try {
    const plain: NamedFile[] = [];
    for (const file of files) {
      const { info } = await client.open([file], undefined, () => undefined);
      if (!info.obfuscated) plain.push(file);
    }
    return plain.length === 1 ? plain[0] : undefined;
  } catch {
    // They are the parts of one app, or opening them will say what is wrong.
    return undefined;
  } finally {
    client.engine.stop();
  }
}

/** Asks what a second app is for, while the open one still lacks its names. */
export function askAbout(app: Opened, files: NamedFile[]): void {
  const choices: [string, () => Promise<void>][] = [
    ["Open it instead", () => open(files)],
    ["Compare with it", () => compareWith(app, files)],
    ["Use it as a reference", () => addReference(app, files)],
  ];
  const choose = (act: () => Promise<void>): void => {
    closeDialog();
    void act();
  };
  dialog.value = (
    <Dialog title={`What is ${titleOf(files)} for?`}>
      <div class="dialog-body">
        <p class="muted">As a reference, an app that has its names gives them to the code that both share.</p>
        <div class="dialog-actions">
          {choices.map(([label, act], at) => (
            <button
              key={label}
              type="button"
              class={at === choices.length - 1 ? "button primary" : "button"}
              onClick={() => choose(act)}
            >
              {label}
            </button>
          ))}
        </div>
      </div>
    </Dialog>
  );
}

/** What would bring back missing names, and the buttons for it. */
export function NamingAdvice({ app }: { app: Opened }): JSX.Element | null {
  const { naming_advice: advice, obfuscated } = app.info;
  if (!advice) return null;
  const button = (label: string, add: (files: NamedFile[]) => unknown): JSX.Element => (
    <button type="button" class="button" onClick={() => pickFiles({ multiple: true }, add)}>
      {label}
    </button>
  );
  return (
    <div class="remark">
      <p>{advice}</p>
      <div class="naming-actions">
        {button("Add symbols", (files) => addSymbols(app, files))}
        {obfuscated && button("Add a map", ([file]) => file && addMap(app, file))}
        {button("Add a reference", (files) => addReference(app, files))}
      </div>
    </div>
  );
}
