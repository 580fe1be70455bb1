/** Packs the file behind the page's "try a sample" into www/generated: Dart Sass for Android, with its licence. */

import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { zipSync } from "fflate";
import { CACHE, cachedPath, sampleWithId, sha256, store, writeAtomically } from "../samples/manifest.ts";
import { inScratchFolder, withSource } from "../samples/sources.ts";

const sample = sampleWithId("sass-3.13-android-arm64");

/** Without symbols, as a released app is. Rust's toolchain carries an objcopy that reads any architecture. */
function stripped(path: string): Uint8Array {
  const print = (what: string): string =>
    execFileSync("rustc", ["--print", what], { encoding: "utf8" }).trim();
  const objcopy = join(print("target-libdir"), "../bin/rust-objcopy");
  const libraries = join(print("sysroot"), "lib");
  const env = { ...process.env, LD_LIBRARY_PATH: libraries, DYLD_FALLBACK_LIBRARY_PATH: libraries };
  return inScratchFolder((folder) => {
    const output = join(folder, "libapp.so");
    if (spawnSync(objcopy, ["--strip-all", path, output], { env }).status === 0) return readFileSync(output);
    console.error("This Rust has no working rust-objcopy, so the sample keeps its symbols.");
    return readFileSync(path);
  });
}

function pack(): Uint8Array {
  console.error("==> Fetching Dart Sass, the page's sample");
  return withSource(sample.source, (read) => {
    store(sample, read(sample.path));
    const files = {
      "lib/arm64-v8a/libapp.so": stripped(cachedPath(sample)),
      LICENSE: read("package/dart-sass/src/LICENSE"),
    };
    // A fixed date keeps the build reproducible.
    return zipSync(files, { level: 9, mtime: new Date(2000, 0) });
  });
}

const recipe = sha256(sample.sha256 + readFileSync(new URL(import.meta.url), "utf8")).slice(0, 12);
const packed = join(CACHE, `site-sample-${recipe}.zip`);
if (!existsSync(packed)) writeAtomically(packed, pack());
writeAtomically(
  fileURLToPath(new URL("../../www/generated/dart-sass.zip", import.meta.url)),
  readFileSync(packed),
);
