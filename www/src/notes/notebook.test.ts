import { expect, test } from "vitest";
import { type Edit, emptyNotes, type Notes } from "./edits.ts";
import { Notebook, type Store } from "./notebook.ts";

class MemoryStore implements Store {
  notes: Notes | undefined;
  isFull = false;

  async read() {
    return this.notes;
  }

  async update(change: (stored: Notes | undefined) => Notes) {
    const next = change(this.notes);
    if (this.isFull) throw new Error("the disk is full");
    this.notes = next;
  }
}

const name = (key: string, after?: string, before?: string): Edit[] => [
  { section: "names", key, before, after },
];

function tabs() {
  const store = new MemoryStore();
  return { store, one: new Notebook("id", store), other: new Notebook("id", store) };
}

test("undo and redo are saved", async () => {
  const { store, one } = tabs();
  one.edit(name("a", "first"));
  one.edit(name("a", "second", "first"));
  one.undo();
  await one.sync();
  expect(store.notes?.names).toEqual({ a: "first" });
  one.undo();
  expect(one.notes.value.names).toEqual({});
  one.redo();
  one.redo();
  await one.sync();
  expect(store.notes?.names).toEqual({ a: "second" });
  expect(one.hasUnsaved.value).toBe(false);
});

test("two tabs that write different notes keep both", async () => {
  const { store, one, other } = tabs();
  one.edit(name("a", "one"));
  other.edit(name("b", "other"));
  await Promise.all([one.sync(), other.sync()]);
  expect(store.notes?.names).toEqual({ a: "one", b: "other" });
});

test.each([true, false])(
  "a note that another tab wrote is replaced only on request (%s)",
  async (replace) => {
    const { store, one, other } = tabs();
    one.edit(name("a", "one"));
    await one.sync();
    other.edit(name("a", "other"));
    await other.sync();
    expect(store.notes?.names).toEqual({ a: "one" });
    expect(other.conflicts.value).toEqual(name("a", "other", "one"));
    other.settleConflicts(replace);
    await other.sync();
    expect(store.notes?.names).toEqual({ a: replace ? "other" : "one" });
  },
);

test("undo does not remove what another tab wrote since", async () => {
  const { store, one, other } = tabs();
  one.edit(name("a", "one"));
  await one.sync();
  await other.sync();
  other.edit(name("a", "other", "one"));
  await other.sync();
  one.undo();
  await one.sync();
  expect(store.notes?.names).toEqual({ a: "other" });
});

test("a failed save keeps the edit for the next try", async () => {
  const { store, one } = tabs();
  store.isFull = true;
  one.edit(name("a", "one"));
  await one.sync();
  expect([one.problem.value, one.hasUnsaved.value, one.notes.value.names]).toEqual([
    "the disk is full",
    true,
    { a: "one" },
  ]);
  store.isFull = false;
  await one.sync();
  expect([one.problem.value, store.notes?.names]).toEqual([undefined, { a: "one" }]);
});

test("notes that a later release stored are left alone", async () => {
  const { store, one } = tabs();
  const later = { ...emptyNotes("id"), version: 2 };
  store.notes = later;
  one.edit(name("a", "one"));
  await one.sync();
  expect(store.notes).toBe(later);
  expect(one.problem.value).toContain("later release");
});

test("a file adds its notes and its unknown fields, asks about clashes, and is undone in one step", async () => {
  const { store, one } = tabs();
  one.edit(name("a", "mine"));
  const names = JSON.parse('{"a": "theirs", "b": "new", "__proto__": "odd"}');
  expect(one.load({ ...emptyNotes("id"), names, tool: "kept" } as Notes)).toBe(2);
  await one.sync();
  expect(JSON.stringify(store.notes?.names)).toBe('{"a":"mine","b":"new","__proto__":"odd"}');
  expect(store.notes).toHaveProperty("tool", "kept");
  expect(one.conflicts.value).toEqual(name("a", "theirs", "mine"));
  one.undo();
  expect(one.notes.value.names).toEqual({ a: "mine" });
});
