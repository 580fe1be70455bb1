/**
 * More workers for long work, so that it uses the other cores and the app's own worker stays free. Each opens
 * the app for itself: shared memory would need headers that a static host or a file cannot send.
 */

import type { Client } from "./client.ts";
import type { Job, PartOf } from "./jobs.ts";
import { type Doer, type Helping, shareParts, type Taker } from "./sharing.ts";

/** Each takes about four times the snapshot. */
const MOST_HELPERS = 3;
const MOST_MEMORY = 1 << 30;
/** After this long without work, only the first is kept. */
const IDLE_MS = 60_000;

/** How long after an answer the page is taken to be painting it. */
const PAINTING_MS = 30;
/** How long after an answer the user is taken to be about to ask again. */
const BROWSING_MS = 1000;

/** Something that the owner was told and that a helper has to be told too. */
type Step = (helper: Client) => Promise<unknown>;

interface Helper {
  client: Client;
  /** False if it could not open the app, as when the file has changed since. */
  ready: Promise<boolean>;
  isReady: boolean;
}

let lastJob = 0;

function after(answer: Promise<unknown>, milliseconds: number): Promise<void> {
  const wait = (): Promise<void> => new Promise((resolve) => setTimeout(resolve, milliseconds));
  return answer.then(wait, wait);
}

export class Helpers {
  readonly #owner: Client;
  readonly #newClient: () => Client;
  readonly #steps: Step[] = [];
  #giveNotes: Step | undefined;
  readonly #hired: Helper[] = [];
  /** Goes up with each change of names. Workers number a job's parts alike only under the same names. */
  #edition = 0;
  #jobs = 0;
  /** Resolves when the user's last question has been answered and painted. */
  #userServed: Promise<unknown> = Promise.resolve();
  /** Resolves a while after that. */
  #userAway: Promise<unknown> = Promise.resolve();
  #idleTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(owner: Client, newClient: () => Client) {
    this.#owner = owner;
    this.#newClient = newClient;
    void owner.engine.ended.then(() => {
      this.#steps.length = 0;
      this.#dismiss(0);
    });
  }

  /** Adds to what a new helper is told. The first step opens the app; without one, none is hired. */
  repeat(step: Step, isFirst = false): void {
    if (isFirst || this.#steps.length > 0) this.#steps.push(step);
    this.#edition++;
    this.#dismiss(0);
  }

  /** The same for notes, which change often and replace the ones before. */
  repeatNotes(step: Step): void {
    this.#giveNotes = step;
    this.#edition++;
    for (const { client, isReady } of this.#hired)
      if (isReady) step(client).catch(() => client.engine.stop());
  }

  /** Asks the first helper. Until that is ready, and if it fails, the owner answers. */
  ask<T>(question: (client: Client) => Promise<T>): Promise<T> {
    const [first] = this.#hired;
    if (first?.isReady) return question(first.client).catch(() => question(this.#owner));
    return question(this.#owner).finally(() => this.hireFirst());
  }

  /**
   * Where the helpers take all the cores, holds a job's next parts back for the owner's answer. A part cannot be
   * interrupted, so one helper then rests for as long as the user goes on asking.
   */
  giveWayTo<T>(answer: Promise<T>): Promise<T> {
    if (this.#jobs > 0 && this.#hired.length >= navigator.hardwareConcurrency)
      [this.#userServed, this.#userAway] = [after(answer, PAINTING_MS), after(answer, BROWSING_MS)];
    return answer;
  }

  /** Hires the one that is kept, so that the first long file or job finds it ready. */
  hireFirst(): void {
    void this.#hire(1);
  }

  /** Hires ahead of a job that is likely to come. */
  expectJob(): void {
    void this.#hire(navigator.hardwareConcurrency);
    this.#dismissWhenIdle();
  }

  /** Gives false if `take` stopped it. */
  async share<J extends Job>(job: J, take: Taker<PartOf<J>>): Promise<boolean> {
    const [id, edition, joined] = [++lastJob, this.#edition, [this.#owner]];
    const doer =
      ({ engine }: Client): Doer<PartOf<J>> =>
      async (part) => {
        await this.#userServed;
        return engine.call(async (api) => (await api.runPart(id, part)) as PartOf<J>);
      };
    const begin = ({ engine }: Client): Promise<number> => engine.call((api) => api.beginJob(id, job));
    const join = async (
      { client, ready }: Helper,
      index: number,
    ): Promise<Helping<PartOf<J>> | undefined> => {
      if (!(await ready) || edition !== this.#edition || joined.length === 0) return undefined;
      joined.push(client);
      return begin(client).then(
        () => ({ run: doer(client), turn: index === 1 ? () => this.#whenUserIsAway() : undefined }),
        () => undefined,
      );
    };
    this.#jobs++;
    try {
      const parts = await begin(this.#owner);
      const helpers = parts > 1 ? await this.#hire(navigator.hardwareConcurrency) : [];
      return await shareParts(parts, doer(this.#owner), helpers.map(join), take);
    } finally {
      for (const { engine } of joined.splice(0)) engine.call((api) => api.endJob(id)).catch(() => undefined);
      this.#jobs--;
      this.#dismissWhenIdle();
    }
  }

  async #whenUserIsAway(): Promise<void> {
    for (let awaited: unknown; awaited !== this.#userAway; ) {
      awaited = this.#userAway;
      await awaited;
    }
  }

  /** One that has failed keeps its place, so that it is not tried again and again. */
  async #hire(wanted: number): Promise<Helper[]> {
    const memory = await this.#owner.engine.call((api) => api.memory()).catch(() => MOST_MEMORY);
    const count = Math.min(wanted, MOST_HELPERS, Math.floor(MOST_MEMORY / memory));
    while (this.#steps.length > 0 && this.#hired.length < count) this.#hired.push(this.#start());
    return [...this.#hired];
  }

  #start(): Helper {
    const client = this.#newClient();
    const prepare = async (): Promise<boolean> => {
      for (const step of [...this.#steps]) await step(client);
      await client.ask("prepare_code");
      // Calls arrive in order, so any later one finds the notes in force.
      helper.isReady = true;
      await this.#giveNotes?.(client);
      return true;
    };
    const giveUp = (): boolean => {
      client.engine.stop();
      return false;
    };
    const helper: Helper = { client, isReady: false, ready: prepare().catch(giveUp) };
    return helper;
  }

  #dismiss(kept: number): void {
    for (const { client } of this.#hired.splice(kept)) client.engine.stop();
  }

  #dismissWhenIdle(): void {
    clearTimeout(this.#idleTimer);
    this.#idleTimer = setTimeout(() => this.#jobs === 0 && this.#dismiss(1), IDLE_MS);
  }
}
