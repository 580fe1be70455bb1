import { fileURLToPath } from "node:url";
import { defineConfig } from "vite";
import { finishSite } from "../scripts/site/plugin.ts";

export default defineConfig({
  base: "./",
  publicDir: false,
  appType: "mpa",
  plugins: [finishSite(fileURLToPath(new URL("service-worker/main.ts", import.meta.url)))],
  server: { host: "127.0.0.1" },
  preview: { host: "127.0.0.1" },
  build: {
    outDir: "../dist",
    emptyOutDir: true,
    // One script and one style sheet, so that the same bundle makes the single file.
    cssCodeSplit: false,
    modulePreload: false,
    rolldownOptions: { output: { codeSplitting: false } },
    assetsInlineLimit: (path) => !/(\.wasm|\.zip|favicon\.svg)$/.test(path),
  },
});
