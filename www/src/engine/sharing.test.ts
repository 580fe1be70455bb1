import { expect, test } from "vitest";
import { type Doer, shareParts } from "./sharing.ts";

const PARTS = 40;
const ALL = Array.from({ length: PARTS }, (_, part) => part);

/** Its parts take different times, so that they end out of order. */
function doer(done: number[], failsAt = -1): Doer<number> {
  return async (part) => {
    await new Promise((resolve) => setTimeout(resolve, (part * 7) % 4));
    if (failsAt >= 0 && part >= failsAt) throw new Error("out of memory");
    done.push(part);
    return part;
  };
}

async function taken(owner: Doer<number>, helpers: (Doer<number> | undefined)[]): Promise<number[]> {
  const results: number[] = [];
  const hired = helpers.map((helper) => Promise.resolve(helper && { run: helper }));
  expect(await shareParts(PARTS, owner, hired, (result) => results.push(result) > 0)).toBe(true);
  return results;
}

test("results come in order, and the owner is left alone once helpers are there", async () => {
  const [own, first, second]: [number[], number[], number[]] = [[], [], []];
  expect(await taken(doer(own), [doer(first), doer(second)])).toEqual(ALL);
  expect(own).toEqual([0]);
  expect(Math.min(first.length, second.length)).toBeGreaterThan(0);
  expect(first.length + second.length).toBe(PARTS - 1);
});

test("the owner does what helpers fail at, and everything if none can be had", async () => {
  const own: number[] = [];
  expect(await taken(doer(own), [doer([], 10), doer([], 10)])).toEqual(ALL);
  expect(own.toSorted((one, other) => one - other)).toEqual([0, ...ALL.slice(10)]);
  expect(await taken(doer([]), [undefined])).toEqual(ALL);
});

test("a helper whose turn does not come holds nothing back", async () => {
  const [resting, results]: [number[], number[]] = [[], []];
  const helpers = [{ run: doer(resting), turn: () => new Promise(() => undefined) }, { run: doer([]) }];
  const hired = helpers.map((helper) => Promise.resolve(helper));
  expect(await shareParts(PARTS, doer([]), hired, (result) => results.push(result) > 0)).toBe(true);
  expect([results, resting]).toEqual([ALL, []]);
});

test("a failure of the owner ends the work", async () => {
  await expect(taken(doer([], 20), [doer([], 10)])).rejects.toThrow("out of memory");
});

test("nothing more is taken or started after a stop", async () => {
  const [done, results]: [number[], number[]] = [[], []];
  const take = (result: number): boolean => results.push(result) < 5;
  expect(await shareParts(PARTS, doer(done), [], take)).toBe(false);
  await new Promise((resolve) => setTimeout(resolve, 20));
  expect([results, done]).toEqual([ALL.slice(0, 5), ALL.slice(0, 5)]);
});

test("no parts are done at once", async () => {
  expect(await shareParts(0, doer([]), [], () => true)).toBe(true);
});
