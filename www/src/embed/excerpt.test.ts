import { expect, test } from "vitest";
import GOOD from "../../../tests/fixtures/excerpts/version-1.json?raw";
import { parseExcerpt } from "./excerpt.ts";

const ROUNDS = Number(import.meta.env.DARTSCOPE_DAMAGE ?? 3) * 100;
const VALUES = [null, true, -1, 1e308, 0.5, "", "\u202e\x1b[2J", "javascript:alert(1)", [], [[[]]], {}];

function places(value: unknown): [Record<string, unknown>, string][] {
  if (typeof value !== "object" || value === null) return [];
  const holder = value as Record<string, unknown>;
  return Object.keys(holder).flatMap((key) => [[holder, key], ...places(holder[key])]);
}

test("a damaged excerpt is refused in words, or gives only safe text", { timeout: 0 }, () => {
  let state = Number(import.meta.env.DARTSCOPE_SEED ?? 1);
  const pick = <T>(items: T[]): T => {
    state = (state * 48271) % 0x7fffffff;
    return items[state % items.length] as T;
  };
  let read = 0;
  for (let round = 0; round < ROUNDS; round++) {
    const damaged = JSON.parse(GOOD);
    const all = places(damaged);
    for (let change = 0; change < 1 << (round % 9); change++) {
      const [holder, key] = pick(all);
      holder[key] = pick(VALUES);
    }
    let excerpt: ReturnType<typeof parseExcerpt>;
    try {
      excerpt = parseExcerpt(JSON.stringify(damaged));
    } catch (error) {
      expect(String(error)).toMatch(/^Error: .*excerpt/);
      continue;
    }
    read++;
    const cards = [...excerpt.cards.values()];
    const texts = places([excerpt.build, excerpt.functions, cards]).map(([holder, key]) => holder[key]);
    expect(texts.filter((text) => typeof text === "string" && /[\p{Cc}\p{Cf}]/u.test(text))).toEqual([]);
    expect(cards.filter(({ url }) => url && url.protocol !== "https:")).toEqual([]);
  }
  expect(read).toBeGreaterThan(ROUNDS / 2);
});
