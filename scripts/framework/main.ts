// Derives the framework table from a clone of Flutter: `main.ts CLONE [DART=REVISION ...]`.

import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { Checkout } from "./checkout.ts";
import { deriveFacts } from "./facts.ts";
import { Weave } from "./weave.ts";

const TABLE = new URL("../../crates/core/src/framework/flutter.lzma", import.meta.url);
const CREDIT =
  "# Derived by scripts/framework from Flutter, copyright The Flutter Authors, BSD 3-Clause licence.";

const [clone, ...added] = process.argv.slice(2);
if (!clone || added.some((release) => !/^\d+\.\d+=\S+$/.test(release))) {
  console.error("usage: npx tsx scripts/framework/main.ts CLONE [DART=REVISION ...], as in 3.14=3.50.0");
  process.exit(2);
}

const xz = (option: string, input: Buffer | string) =>
  execFileSync("xz", ["--format=lzma", option], { input, maxBuffer: 1 << 30 });

const table = xz("--decompress", readFileSync(TABLE)).toString();
const known = [...table.matchAll(/^R (\S+) (\S+)$/gm)].map((match) => match.slice(1));
const revisions = new Map(
  [...known, ...added.map((it) => it.split("="))].map(([dart = "", tag = ""]) => [dart, tag]),
);
const releases = [...revisions].sort(([one], [other]) => one.localeCompare(other, "en", { numeric: true }));

const [checkout, weave] = [new Checkout(clone), new Weave()];
for (const [dart, revision] of releases) {
  const facts = deriveFacts(checkout.libraries(revision));
  weave.add(facts);
  console.log(`Dart ${dart}, Flutter ${revision}: ${facts.size} classes`);
}
const header = releases.map(([dart, revision]) => `R ${dart} ${revision}`);
const text = `${[CREDIT, ...header, ...weave.lines()].join("\n")}\n`;
writeFileSync(TABLE, xz("--lzma1=preset=9e,pb=0,lc=4,dict=2MiB,nice=273", text));
