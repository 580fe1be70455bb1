/** Notes as docs/notes.md describes them, and changes to them. */

export const SECTIONS = ["bookmarks", "names", "comments", "packages"] as const;
export type Section = (typeof SECTIONS)[number];

export interface Notes extends Record<Exclude<Section, "packages">, Record<string, string>> {
  format: "dartscope-notes";
  version: number;
  snapshot: string;
  /** Absent while no package is marked. */
  packages?: Record<string, string>;
}

/** A change to one note. `before` is what its author saw there; undefined is no note. */
export interface Edit {
  section: Section;
  key: string;
  before: string | undefined;
  after: string | undefined;
}

export function emptyNotes(snapshot: string): Notes {
  return { format: "dartscope-notes", version: 1, snapshot, names: {}, comments: {}, bookmarks: {} };
}

export function noteIn(notes: Notes, section: Section, key: string): string | undefined {
  const entries = notes[section] ?? {};
  return Object.hasOwn(entries, key) ? entries[key] : undefined;
}

/** The edits that make these notes from none. */
export function editsIn(notes: Notes): Edit[] {
  return SECTIONS.flatMap((section) =>
    Object.entries(notes[section] ?? {}).map(([key, after]) => ({ section, key, before: undefined, after })),
  );
}

export function inverse(edits: Edit[]): Edit[] {
  return edits.map((edit) => ({ ...edit, before: edit.after, after: edit.before })).reverse();
}

export interface Merged {
  notes: Notes;
  applied: Edit[];
  /** Edits that would replace something their author never saw. Here `before` is what is there now. */
  conflicts: Edit[];
}

export function merge(notes: Notes, edits: Edit[]): Merged {
  const copy = (section: Section): Map<string, string> => new Map(Object.entries(notes[section] ?? {}));
  const maps = {
    names: copy("names"),
    comments: copy("comments"),
    bookmarks: copy("bookmarks"),
    packages: copy("packages"),
  };
  const merged: Merged = { notes: { ...notes }, applied: [], conflicts: [] };
  for (const edit of edits) {
    const map = maps[edit.section];
    const before = map.get(edit.key);
    if (before === edit.after) continue;
    if (before !== edit.before && before !== undefined) {
      merged.conflicts.push({ ...edit, before });
      continue;
    }
    if (edit.after === undefined) map.delete(edit.key);
    else map.set(edit.key, edit.after);
    merged.applied.push({ ...edit, before });
  }
  for (const section of SECTIONS) merged.notes[section] = Object.fromEntries(maps[section]);
  if (maps.packages.size === 0) delete merged.notes.packages;
  return merged;
}
