/** Hands the numbered parts of some work to whoever is free, and passes the results on in order. */

/** Does one part. */
export type Doer<T> = (part: number) => Promise<T>;
/** Hears each result and how many parts there are, and says whether to go on. */
export type Taker<T> = (result: T, part: number, parts: number) => boolean;

export interface Helping<T> {
  run: Doer<T>;
  /** Resolves when it may take a part. It holds none until then, so the others' results are not kept waiting. */
  turn?(): Promise<unknown>;
}

/** A helper is given its next part while it does one, so that it never waits for the page. */
const PARTS_AHEAD = 2;

/**
 * The owner works only while no helper does, which keeps it free to answer the user. A helper that fails leaves
 * its part to the others, and a failure of the owner ends the work. Gives false if `take` stopped it.
 */
export function shareParts<T>(
  parts: number,
  owner: Doer<T>,
  helpers: Promise<Helping<T> | undefined>[],
  take: Taker<T>,
): Promise<boolean> {
  /** The next part is the last. */
  const waiting = Array.from({ length: parts }, (_, index) => parts - 1 - index);
  const results = new Map<number, T>();
  let [taken, helping, isOwnerBusy, isOver] = [0, 0, false, false];

  return new Promise((resolve, reject) => {
    const fail = (error: unknown): void => {
      isOver = true;
      reject(error);
    };
    const deliver = (): void => {
      while (!isOver && results.has(taken)) {
        const result = results.get(taken) as T;
        results.delete(taken);
        isOver = !take(result, taken++, parts);
      }
      if (isOver) resolve(false);
      else if (taken === parts) resolve(true);
    };
    const next = (): number | undefined => (isOver ? undefined : waiting.pop());

    async function ownerWorks(): Promise<void> {
      if (isOwnerBusy) return;
      isOwnerBusy = true;
      while (helping === 0) {
        const part = next();
        if (part === undefined) break;
        results.set(part, await owner(part));
        deliver();
      }
      isOwnerBusy = false;
    }

    async function helperWorks(helper: Helping<T>): Promise<void> {
      helping++;
      for (;;) {
        await helper.turn?.();
        const part = next();
        if (part === undefined) break;
        try {
          results.set(part, await helper.run(part));
        } catch {
          waiting.push(part);
          break;
        }
        deliver();
      }
      helping--;
      await ownerWorks();
    }

    deliver();
    ownerWorks().catch(fail);
    for (const hired of helpers) {
      for (let lane = 0; lane < PARTS_AHEAD; lane++)
        hired.then((helper) => helper && helperWorks(helper)).catch(fail);
    }
  });
}
