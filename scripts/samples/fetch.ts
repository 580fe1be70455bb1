/** Brings samples into the cache. */

import { isCached, type Sample, store } from "./manifest.ts";
import { knock, Unavailable, withSource } from "./sources.ts";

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

/** One repository may be gone. When this many in a row refuse, it is the network. */
const MOST_REFUSALS = 3;

/** Fetches git samples for as long as GitHub answers within `waitMs`. Gives why the others were left out. */
export function tryGitSamples(samples: Sample[], waitMs = 10_000): string[] {
  const missing = samples.filter((sample) => !isCached(sample));
  const reasons: string[] = [];
  let refused: string[] = [];
  for (const source of new Set(missing.map((sample) => sample.source))) {
    const answer = knock(source, waitMs);
    if (answer === "open") {
      const { unavailable, failures } = fetchSamples(missing.filter((sample) => sample.source === source));
      reasons.push(...refused, ...unavailable, ...failures);
      refused = [];
    } else {
      refused.push(`${source}: git cannot reach the repository`);
      if (answer === "silent" || refused.length === MOST_REFUSALS)
        return [...reasons, "the samples from git: GitHub cannot be reached"];
    }
  }
  return [...reasons, ...refused];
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
