/** The files that take an app to other tools. */

import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { download, stemOf } from "../logic/files.ts";
import { messageOf } from "../logic/format.ts";
import { addressesIn } from "../logic/links.ts";
import { code } from "../state/code.ts";
import { closeCard, dialog } from "../state/overlays.ts";
import { type Opened, opened } from "../state/session.ts";
import { Dialog } from "../ui/dialog.tsx";
import { exportFile } from "./export-file.ts";

interface Offer {
  format: string;
  title: string;
  about: string;
  ending: string;
  /** For Frida: an address in each function to hook. */
  addresses?: number[];
}

function offers({ notebook }: Opened): Offer[] {
  const facts = code.value?.facts;
  const bookmarks = addressesIn(notebook.notes.value.bookmarks);
  const script = "A script that adds names and comments";
  const frida = (title: string, what: string, addresses: number[]): Offer => ({
    format: "frida",
    title,
    about: `Prints the arguments and results of ${what}`,
    ending: ".frida.js",
    addresses,
  });
  return [
    { format: "dart", title: "Dart sources", about: "Every library, decompiled", ending: ".dart.zip" },
    {
      format: "own dart",
      title: "Own Dart sources",
      about: "Only the app's own packages",
      ending: ".own.dart.zip",
    },
    {
      format: "listing",
      title: "Listing",
      about: "A text file for each library, to grep",
      ending: ".listing.zip",
    },
    {
      format: "elf",
      title: "ELF with symbols",
      about: "Names and source lines for any disassembler or debugger",
      ending: ".symbols.so",
    },
    ...(facts ? [frida("Frida hook", facts.name, [facts.address])] : []),
    ...(bookmarks.length > 0
      ? [frida("Frida hooks for bookmarks", "each bookmarked function", bookmarks)]
      : []),
    {
      format: "ghidra",
      title: "Ghidra",
      about: `${script}. Start Ghidra 12 with pyghidraRun`,
      ending: ".ghidra.py",
    },
    { format: "ida", title: "IDA", about: script, ending: ".ida.py" },
    { format: "r2", title: "radare2", about: script, ending: ".r2" },
  ];
}

function ExportDialog({ app }: { app: Opened }): JSX.Element {
  const [running, setRunning] = useState<{ title: string; done: number }>();
  const [outcome, setOutcome] = useState<{ text: string; failed: boolean }>();
  /** Only the last export asked for goes on, and only while the dialog is open. */
  const wanted = useRef<unknown>(undefined);
  const cancel = (): void => {
    wanted.current = undefined;
    setRunning(undefined);
  };
  useEffect(() => cancel, []);

  const run = async ({ format, title, ending, addresses = [] }: Offer): Promise<void> => {
    const [ticket, name] = [Symbol(), stemOf(app.title) + ending];
    wanted.current = ticket;
    const goesOn = (done: number): boolean => {
      if (wanted.current === ticket) setRunning({ title, done });
      return wanted.current === ticket;
    };
    goesOn(0);
    setOutcome(undefined);
    try {
      const file = await exportFile(app.client, format, addresses, goesOn);
      if (!file || wanted.current !== ticket) return;
      download(name, file, "application/octet-stream");
      setOutcome({ text: `Made ${name}.`, failed: false });
    } catch (error) {
      setOutcome({ text: messageOf(error), failed: true });
    }
    if (wanted.current === ticket) cancel();
  };

  return (
    <Dialog title="Export">
      <div class="dialog-body">
        <ul class="offers">
          {offers(app).map((offer) => (
            <li key={offer.title}>
              <button type="button" onClick={() => run(offer)}>
                <strong>{offer.title}</strong>
                <span class="muted">{offer.about}</span>
                <span class="tag mono">{offer.ending.slice(offer.ending.lastIndexOf("."))}</span>
              </button>
            </li>
          ))}
        </ul>
        <div class="dialog-actions export-state">
          {running ? (
            <>
              <progress aria-label={`Making ${running.title}`} value={running.done} />
              <button type="button" class="button" onClick={cancel}>
                Cancel
              </button>
            </>
          ) : (
            <p class={outcome?.failed ? "failed" : "muted"} role={outcome?.failed ? "alert" : "status"}>
              {outcome?.text ?? "Your renames and comments are included."}
            </p>
          )}
        </div>
      </div>
    </Dialog>
  );
}

export function showExport(): void {
  closeCard();
  if (opened.value) dialog.value = <ExportDialog app={opened.value} />;
}
