/** Shows how a dropped file starts, as the worker read it. */

import { signal } from "@preact/signals";
import type { JSX } from "preact";
import { Engine } from "./engine/engine.ts";
import { SAMPLE_CREDIT, sampleFile } from "./sample.ts";

const status = signal("Drop a file.");

function report(error: Error): void {
  status.value = error.message;
}

const engine = new Engine(report);

async function open(file: File): Promise<void> {
  const bytes = await engine.call((api) => api.head(file, 4));
  const hex = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0"));
  status.value = `${file.name} starts with ${hex.join(" ")}`;
}

addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  const file = event.dataTransfer?.files[0];
  if (file) open(file).catch(report);
});

export function App(): JSX.Element {
  return (
    <main>
      <h1>dartscope</h1>
      <p role="status">{status}</p>
      <button type="button" onClick={() => sampleFile().then(open).catch(report)}>
        Try a sample
      </button>
      <p>{SAMPLE_CREDIT}</p>
    </main>
  );
}
