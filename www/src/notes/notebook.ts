/** One snapshot's notes in one tab: edits, undo, and saving without losing anyone's work. */

import { batch, computed, signal } from "@preact/signals";
import { messageOf } from "../logic/format.ts";
import { type Edit, editsIn, emptyNotes, inverse, merge, type Notes } from "./edits.ts";

/** Where notes are kept. Other tabs use it too. */
export interface Store {
  read(): Promise<Notes | undefined>;
  /** Reads, changes and writes as one step. */
  update(change: (stored: Notes | undefined) => Notes): Promise<void>;
}

export class Notebook {
  readonly #saved;
  readonly #unsaved = signal<Edit[]>([]);
  /** A loaded file, for the fields that this release does not know. */
  readonly #loaded = signal<Partial<Notes>>({});
  #queue = Promise.resolve();

  readonly undoable = signal<Edit[][]>([]);
  readonly redoable = signal<Edit[][]>([]);
  /** Edits that wait for the user to say whether they replace what is there. */
  readonly conflicts = signal<Edit[]>([]);
  /** Why the store could not be used. */
  readonly problem = signal<string | undefined>(undefined);
  readonly notes = computed(() => merge(this.#withLoaded(this.#saved.value), this.#unsaved.value).notes);
  readonly hasUnsaved = computed(() => this.#unsaved.value.length + this.conflicts.value.length > 0);

  constructor(
    snapshot: string,
    private readonly store: Store,
  ) {
    this.#saved = signal(emptyNotes(snapshot));
  }

  /** Makes edits as one step of undo. Gives how many changed something. */
  edit(edits: Edit[]): number {
    const applied = this.#apply(edits);
    if (applied.length > 0) {
      this.undoable.value = [...this.undoable.value, applied];
      this.redoable.value = [];
    }
    return applied.length;
  }

  /** Adds the notes of a file to these. */
  load(file: Notes): number {
    this.#loaded.value = { ...this.#loaded.value, ...file, packages: undefined };
    return this.edit(editsIn(file));
  }

  undo(): void {
    this.#revert(this.undoable, this.redoable);
  }

  redo(): void {
    this.#revert(this.redoable, this.undoable);
  }

  settleConflicts(replace: boolean): void {
    const edits = this.conflicts.value;
    this.conflicts.value = [];
    if (replace) this.edit(edits);
  }

  /** Saves what is unsaved, and takes in what other tabs have saved. A failure leaves the edits unsaved. */
  sync(): Promise<void> {
    this.#queue = this.#queue.then(() =>
      this.#exchange().catch((error: unknown) => {
        this.problem.value = messageOf(error);
      }),
    );
    return this.#queue;
  }

  async #exchange(): Promise<void> {
    const edits = this.#unsaved.value;
    let merged = merge(this.#saved.value, []);
    const change = (stored: Notes | undefined): Notes => {
      if (stored && stored.version !== 1)
        throw new Error("a later release of dartscope wrote the stored notes");
      merged = merge(this.#withLoaded(stored ?? this.#saved.value), edits);
      return merged.notes;
    };
    if (edits.length > 0) await this.store.update(change);
    else change(await this.store.read());
    batch(() => {
      this.#saved.value = merged.notes;
      this.#unsaved.value = this.#unsaved.value.slice(edits.length);
      this.#ask(merged.conflicts);
      this.problem.value = undefined;
    });
  }

  #withLoaded(notes: Notes): Notes {
    return { ...this.#loaded.value, ...notes };
  }

  #apply(edits: Edit[]): Edit[] {
    const { applied, conflicts } = merge(this.notes.value, edits);
    this.#ask(conflicts);
    if (applied.length > 0) this.#unsaved.value = [...this.#unsaved.value, ...applied];
    void this.sync();
    return applied;
  }

  /** Only the last edit of a note is asked about. */
  #ask(conflicts: Edit[]): void {
    if (conflicts.length === 0) return;
    const all = [...this.conflicts.value, ...conflicts];
    this.conflicts.value = [...new Map(all.map((edit) => [`${edit.section} ${edit.key}`, edit])).values()];
  }

  #revert(from: Notebook["undoable"], to: Notebook["undoable"]): void {
    const step = from.value.at(-1);
    if (!step) return;
    from.value = from.value.slice(0, -1);
    const applied = this.#apply(inverse(step));
    if (applied.length > 0) to.value = [...to.value, applied];
  }
}
