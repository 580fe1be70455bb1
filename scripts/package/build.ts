/** Builds the npm package's folder, www/generated/package. The site takes its embeds from there too. */

import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "vite";
import { PACKAGE, ROOT } from "./places.ts";

const source = (name: string): string => join(ROOT, "www/src/embed", name);

/** Each script is built alone, so that it is one file. The viewer leaves the API to be imported on demand. */
async function bundle(entry: string, output: string, format: "es" | "iife"): Promise<void> {
  const importsApi = entry !== "api.ts";
  await build({
    configFile: false,
    root: join(ROOT, "www"),
    base: "./",
    logLevel: "warn",
    // A library build would put the module inside the script. This is the form that bundlers recognise.
    experimental: { renderBuiltUrl: (file) => ({ runtime: `new URL("./${file}", import.meta.url).href` }) },
    build: {
      outDir: PACKAGE,
      emptyOutDir: false,
      modulePreload: false,
      // The styles rely on light-dark() itself, which an older target would rewrite.
      cssTarget: "chrome123",
      rolldownOptions: {
        input: source(entry),
        external: importsApi ? ["./api.ts"] : [],
        makeAbsoluteExternalsRelative: false,
        preserveEntrySignatures: "strict",
        output: {
          format,
          entryFileNames: output,
          assetFileNames: "dartscope.wasm",
          paths: { "./api.ts": "./index.js" },
        },
      },
    },
  });
}

rmSync(PACKAGE, { recursive: true, force: true });
cpSync(join(ROOT, "www/package"), PACKAGE, { recursive: true });
cpSync(join(ROOT, "LICENSE"), join(PACKAGE, "LICENSE"));

const version = /^version = "(.+)"$/m.exec(readFileSync(join(ROOT, "Cargo.toml"), "utf8"))?.[1];
const manifest = JSON.parse(readFileSync(join(PACKAGE, "package.json"), "utf8"));
writeFileSync(join(PACKAGE, "package.json"), `${JSON.stringify({ ...manifest, version }, null, 2)}\n`);

await bundle("api.ts", "index.js", "es");
await bundle("viewer.ts", "dartscope-viewer.js", "es");
// Without imports or exports it works as a classic script too, which a page opened from the disk needs.
await bundle("listing.ts", "dartscope-listing.js", "iife");
