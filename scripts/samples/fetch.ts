/** Brings samples into the cache. */

import { isCached, type Sample, store } from "./manifest.ts";
import { Unavailable, withSource } from "./sources.ts";

export interface Outcome {
  /** Why each source was left out that this machine has no means to get. */
  unavailable: string[];
  failures: string[];
}

/** One source's failure does not keep the others from being fetched. */
export function fetchSamples(samples: Sample[], clones?: string): Outcome {
  const outcome: Outcome = { unavailable: [], failures: [] };
  const missing = samples.filter((sample) => !isCached(sample));
  for (const source of new Set(missing.map((sample) => sample.source))) {
    const wanted = missing.filter((sample) => sample.source === source);
    console.error(`==> Fetching ${wanted.map((sample) => sample.id).join(", ")}`);
    try {
      withSource(
        source,
        (read) => {
          for (const sample of wanted) store(sample, read(sample.path));
        },
        clones,
      );
    } catch (error) {
      const list = error instanceof Unavailable ? outcome.unavailable : outcome.failures;
      list.push(`${source}: ${error instanceof Error ? error.message.trim() : error}`);
    }
  }
  return outcome;
}

/** The samples whose id matches one of the patterns, in which `*` stands for anything. */
export function select(samples: Sample[], patterns: string[]): Sample[] {
  const matches = patterns.flatMap((pattern) => {
    const expression = new RegExp(`^${pattern.replace(/[^\w*]/g, "\\$&").replaceAll("*", ".*")}$`);
    const found = samples.filter((sample) => expression.test(sample.id));
    if (found.length === 0) throw new Error(`no sample matches ${pattern}`);
    return found;
  });
  return [...new Set(matches)];
}
