/**
 * A browser optimises WebAssembly only once it has run for a while, so a first app opens at half the speed of
 * a second. All workers share the optimised code, so one of them can open the sample beforehand.
 */

import { isSingleFile } from "../assets.ts";
import { numberIn } from "../logic/links.ts";
import { sampleFile } from "../sample.ts";
import { Client } from "./client.ts";
import { Engine } from "./engine.ts";

/** The sample is small. This many openings run the code for as long as one of a large app does. */
const ROUNDS = 4;

let engine: Engine | undefined;

async function readSample(client: Client): Promise<void> {
  const file = await sampleFile();
  for (let round = 0; round < ROUNDS; round++) {
    const { main } = await client.open([{ path: file.name, file }], {}, () => undefined);
    const address = numberIn(main ?? undefined, "fn") ?? 0;
    await client.ask("dart", BigInt(address), undefined);
    await client.code(address, false);
    await client.treePath(address);
  }
}

/** Only in the single file, which holds the sample. It is not worth a download. */
export function rehearse(): void {
  if (!isSingleFile()) return;
  // Whatever fails here is told when it fails for the user's own app.
  engine = new Engine(() => undefined);
  readSample(new Client(engine)).then(endRehearsal, endRehearsal);
}

export function endRehearsal(): void {
  engine?.stop();
  engine = undefined;
}
