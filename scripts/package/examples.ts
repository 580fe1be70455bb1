/** Adds the embeds and the example write-up to dist/. The write-up's listings are made here from the site's sample. */

import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { initSync, Library } from "../../www/generated/dartscope.js";
import type { DartFunction, Instruction } from "../../www/package/index.js";
import { listingMarkup, viewerMarkup } from "../../www/src/embed/markup.ts";
import { PACKAGE, ROOT } from "./places.ts";

const DIST = join(ROOT, "dist");
const WRITE_UP = "examples/arguments-descriptors.html";

function required<T>(value: T | undefined, what: string): T {
  if (value === undefined) throw new Error(`the write-up needs ${what}`);
  return value;
}

function asset(extension: string): string {
  const name = readdirSync(join(DIST, "assets")).find((file) => file.endsWith(extension));
  return `assets/${required(name, `a ${extension} file in dist/assets`)}`;
}

/** The package's scripts and module. The folder works wherever it is copied to. */
function addEmbeds(): void {
  for (const name of readdirSync(PACKAGE).filter((file) => /\.(js|wasm)$/.test(file)))
    cpSync(join(PACKAGE, name), join(DIST, "embed", name));
}

function figures(): Record<string, string> {
  initSync({ module: readFileSync(join(DIST, asset(".wasm"))) });
  const sample = asset(".zip");
  const library = new Library(readFileSync(join(DIST, sample)));
  const named = (name: string): number =>
    required<DartFunction>(JSON.parse(library.named(name))[0], `a function named ${name}`).address;
  const noted = (start: number, kind: string, text = ""): number => {
    const instructions: Instruction[] = JSON.parse(library.instructions(start));
    const found = instructions.find(({ notes }) =>
      notes.some((note) => note.kind === kind && note.text.includes(text)),
    );
    return required(found, `a ${kind} note with "${text}"`).address;
  };
  const snippet = (format: string, view: string, passages: object[]): string =>
    library.snippet(JSON.stringify({ format, view, passages }));
  const hex = (address: number): string => `0x${address.toString(16)}`;
  const listing = (starts: number[], view: string, highlight: string): string => {
    const passages = starts.map((first) => ({ first }));
    return listingMarkup(snippet("excerpt", view, passages), snippet("html", view, passages), {
      view,
      highlight,
    });
  };

  const [caller, callee] = [named("_microsoftFilterStart"), named("new RegExp")];
  const call = { first: noted(caller, "pool"), last: noted(caller, "arguments") };
  const name = noted(callee, "pool", "multiLine");
  const instruction = 4;
  const query = new URLSearchParams({ src: sample, function: "_microsoftFilterStart" });
  return {
    static: snippet("html", "instructions", [call]),
    caller: listing([caller], "both", hex(noted(caller, "pool", "args("))),
    callee: listing(
      [callee, named("FileSystemEntity._parentRegExp")],
      "instructions",
      `${hex(name - instruction)}-${hex(name + 2 * instruction)}`,
    ),
    viewer: viewerMarkup(snippet("html", "statements", [{ first: caller }]), {
      src: `../${sample}`,
      function: "_microsoftFilterStart",
    }),
    "site link": `<a href="../?${`${query}`.replace("&", "&amp;")}">Open it in the full page.</a>`,
  };
}

addEmbeds();
cpSync(join(ROOT, "www/examples"), join(DIST, "examples"), { recursive: true });
const made = figures();
const page = readFileSync(join(DIST, WRITE_UP), "utf8");
writeFileSync(
  join(DIST, WRITE_UP),
  page.replace(/<!-- (.+?) -->/g, (_, name: string) => required(made[name], `a figure named ${name}`)),
);
