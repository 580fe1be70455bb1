/** Times whole processes. Node cannot ask for a child's peak memory, so Python runs them. */

import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { inScratchFolder } from "../samples/sources.ts";

export interface Cost {
  seconds: number;
  bytes: number;
}

const MEASURE = fileURLToPath(new URL("measure.py", import.meta.url));

export function quantile(values: number[], share: number): number {
  return values.toSorted((one, other) => one - other)[Math.ceil(share * values.length) - 1] ?? Number.NaN;
}

function measure(command: string[]): Cost {
  const output = inScratchFolder((cwd) => execFileSync("python3", [MEASURE, ...command], { cwd }));
  const [seconds = Number.NaN, bytes = Number.NaN] = output.toString().split(" ").map(Number);
  return { seconds, bytes };
}

/** The median cost of each command. They take turns, so that a busy moment hits all of them alike. */
export function alternate(commands: string[][], rounds: number): Cost[] {
  const runs = Array.from({ length: rounds }, () => commands.map(measure));
  const median = (index: number, part: keyof Cost): number =>
    quantile(
      runs.map((round) => round[index]?.[part] ?? Number.NaN),
      0.5,
    );
  return commands.map((_, index) => ({ seconds: median(index, "seconds"), bytes: median(index, "bytes") }));
}
