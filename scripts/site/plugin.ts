/** The Vite plugin that finishes dist/: the page's policy, the service worker and the single file. */

import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Plugin, transformWithOxc } from "vite";
import { type Files, hostedPage, singleFilePage } from "./html.ts";

async function serviceWorker(source: string, page: string, files: Files): Promise<string> {
  // The sample is large and most visitors never ask for it.
  const precached = [...files].filter(([path]) => !path.endsWith(".zip"));
  const version = createHash("sha256").update(page);
  for (const [, content] of precached) version.update(content);
  const site = { version: version.digest("hex").slice(0, 16), files: precached.map(([path]) => path) };
  const options = { define: { SITE: JSON.stringify(site) } };
  return (await transformWithOxc(readFileSync(source, "utf8"), source, options)).code;
}

export function finishSite(serviceWorkerSource: string): Plugin {
  return {
    name: "dartscope:finish-site",
    apply: "build",
    async writeBundle({ dir = "" }, bundle): Promise<void> {
      const paths = Object.keys(bundle).filter((path) => path !== "index.html");
      const files: Files = new Map(paths.map((path) => [path, readFileSync(join(dir, path))]));
      const html = readFileSync(join(dir, "index.html"), "utf8");
      const page = hostedPage(html);
      writeFileSync(join(dir, "index.html"), page);
      writeFileSync(join(dir, "service-worker.js"), await serviceWorker(serviceWorkerSource, page, files));
      writeFileSync(join(dir, "dartscope.html"), singleFilePage(html, files));
    },
  };
}
