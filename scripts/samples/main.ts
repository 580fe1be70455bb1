/** `./build.sh samples [--git [DIR]] [PATTERN ...]`. `./build.sh test` passes `--try-git` instead. */

import { statSync } from "node:fs";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { fetchSamples, select, tryGitSamples } from "./fetch.ts";
import { isCached, readManifest, samplesFolder } from "./manifest.ts";

function main(): number {
  const { values, positionals } = parseArgs({
    options: { git: { type: "boolean" }, "try-git": { type: "boolean" } },
    allowPositionals: true,
  });
  const [first = ""] = positionals;
  const hasClones = values.git && statSync(first, { throwIfNoEntry: false })?.isDirectory();
  const patterns = positionals.slice(hasClones ? 1 : 0);

  const named = select(readManifest(), patterns.length > 0 ? patterns : ["*"]);
  const wanted = named.filter((sample) => values.git || !sample.source.startsWith("git:"));
  const { unavailable, failures } = fetchSamples(wanted, hasClones ? resolve(first) : undefined);
  if (values["try-git"]) unavailable.push(...tryGitSamples(named.filter((one) => !wanted.includes(one))));

  const absent = named.filter((sample) => !isCached(sample));
  console.error(`==> ${named.length - absent.length} of ${named.length} samples are in ${samplesFolder()}`);
  if (absent.length > 0) console.error("Tests that need the others will be skipped.");
  if (absent.some((sample) => !wanted.includes(sample))) {
    console.error("Those hosted on GitHub come with: ./build.sh samples --git");
  }
  for (const reason of unavailable) console.error(`left out: ${reason}`);
  for (const failure of failures) console.error(`error: ${failure}`);
  return failures.length > 0 ? 1 : 0;
}

try {
  process.exitCode = main();
} catch (error) {
  console.error(`error: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 2;
}
