/** The function on show, and the cursor in its listing or in the Dart of its library. */

import { batch, computed, effect, signal, untracked } from "@preact/signals";
import type { Code, Link, Row } from "../engine/model.ts";
import {
  counterpart,
  type DartFile,
  dartFile,
  lineAt,
  memberAt,
  memberNamed,
  membersAround,
  nameOf,
  shownLines,
} from "../logic/dart.ts";
import { rebased } from "../logic/format.ts";
import { addressLink, functionLink, kindOf, numberIn } from "../logic/links.ts";
import type { View } from "../logic/route.ts";
import { effectiveView, linkedSpans, positionOf, rowAt, shownRows } from "../logic/rows.ts";
import { base, destination, rememberCursor, route } from "./navigation.ts";
import { report } from "./overlays.ts";
import { type Opened, opened, revision } from "./session.ts";

export interface Cursor {
  /** The selection runs from `anchor` to `row`. Both are indices of the listing's rows. */
  row: number;
  anchor: number;
  /** Which of the row's links is picked. */
  span?: number;
  /** Whether it came here from elsewhere, rather than by a click or an arrow key. */
  jumped: boolean;
  /** How many rows have just come in above it. The view scrolls as far, so that nothing seems to move. */
  shifted?: number;
}

export const code = signal<Code | undefined>(undefined);
/** The last link that was followed, with the name that it showed. */
export const followed = signal<{ link: Link; name: string } | undefined>(undefined);
/** Why there is no code to show. */
export const missing = signal<string | undefined>(undefined);
export const openFolds = signal<ReadonlySet<number>>(new Set());
export const cursor = signal<Cursor>({ row: 0, anchor: 0, jumped: true });

/** Set while Dart is on show. Then `code` is the function that the cursor is in. */
export const dart = signal<DartFile | undefined>(undefined);
export const foldedMembers = signal<ReadonlySet<number>>(new Set());
/** Whether what is on show is about to be replaced. */
export const isBusy = signal(false);
/** Whether a function is on show alone, until the rest of its file has been decompiled. */
export const isPartial = signal(false);

export const rows = computed(() => dart.value?.rows ?? code.value?.listing.rows ?? []);
const wantsDart = computed(() => route.value.view === "dart" && !route.value.graph);
/** Dart has no graph, so there statements stand in for it. */
const listingView = computed(() => (route.value.view === "dart" ? "statements" : route.value.view));
export const view = computed(
  (): View => (dart.value ? "dart" : effectiveView(rows.value, listingView.value)),
);
export const shown = computed(() =>
  dart.value
    ? shownLines(dart.value, foldedMembers.value)
    : shownRows(rows.value, view.value, openFolds.value),
);
/** The cursor's place among the shown rows. */
export const position = computed(() => positionOf(rows.value, shown.value, cursor.value.row));
export const cursorRow = computed((): Row | undefined => rows.value[shown.value[position.value] ?? -1]);
export const pickedSpan = computed(() => linkedSpans(cursorRow.value)[cursor.value.span ?? -1]);
/** Every span with this link is lit. */
export const lit = computed((): Link | undefined => pickedSpan.value?.link);

/** The first and last selected positions among the shown rows. */
export const selection = computed((): [number, number] => {
  const anchor = positionOf(rows.value, shown.value, cursor.value.anchor);
  return [Math.min(anchor, position.value), Math.max(anchor, position.value)];
});

export const selectedRows = computed((): Row[] =>
  shown.value.slice(selection.value[0], selection.value[1] + 1).flatMap((index) => rows.value[index] ?? []),
);

export function moveCursor(
  row: number,
  options: { span?: number; extend?: boolean; jumped?: boolean } = {},
): void {
  cursor.value = {
    row,
    anchor: options.extend ? cursor.value.anchor : row,
    span: options.span,
    jumped: options.jumped ?? false,
  };
  const address = rows.value[row]?.address;
  if (address === undefined || (dart.value && !address)) return;
  rememberCursor(addressLink(address));
  if (dart.value) followCursor(dart.value, row, address);
}

function holds(one: Code | null | undefined, address: number): one is Code {
  return one ? address >= one.facts.address && address < one.facts.address + one.facts.size : false;
}

/** The heading and the tools go with the cursor from one member to another. */
function followCursor(file: DartFile, row: number, address: number): void {
  const member = file.members[membersAround(file, row)[0] ?? -1];
  if (member) followed.value = { link: functionLink(member.address), name: nameOf(file, member) };
  if (holds(code.value, address)) return;
  opened.value?.client.code(address, false).then((found) => {
    if (dart.value && holds(found, cursorRow.value?.address ?? 0)) code.value = found;
  }, report);
}

export function toggleFold(row: number): void {
  const folds = new Set(openFolds.value);
  if (!folds.delete(row)) folds.add(row);
  openFolds.value = folds;
}

function jumpInListing(address: number | undefined): void {
  const row = address === undefined ? 0 : rowAt(rows.value, address);
  const fold = rows.value.findLastIndex(({ folded }, index) => index <= row && !folded);
  if (fold !== row && rows.value[fold]?.kind === "fold") openFolds.value = new Set(openFolds.value).add(fold);
  cursor.value = { row, anchor: row, jumped: true };
}

/** The line that the user left for its instructions. Several lines can have its address. */
let left: { file: DartFile; row: number } | undefined;

function jumpInDart(file: DartFile, { facts }: Code, address: number | undefined): void {
  const member = memberAt(file, facts.address, followed.value?.name);
  let row = member?.lines.start ?? 0;
  if (left?.file === file && file.rows[left.row]?.address === address) row = left.row;
  else if (member && address !== undefined) row = lineAt(file, member, facts, address);
  const around = membersAround(file, row);
  foldedMembers.value = new Set([...foldedMembers.value].filter((one) => !around.includes(one)));
  cursor.value = { row, anchor: row, jumped: true };
}

/** The cursor keeps its place in its member when a new name breaks lines, or the rest of the file arrives. */
function keepPlace(before: DartFile, after: DartFile, positionBefore: number): void {
  const inAfter = (member: number): number => counterpart(before, member, after, followed.value?.name);
  const member = membersAround(before, cursor.value.row).at(-1) ?? -1;
  const moved =
    (after.members[inAfter(member)]?.lines.start ?? 0) - (before.members[member]?.lines.start ?? 0);
  const row = Math.max(0, Math.min(cursor.value.row + moved, after.rows.length - 1));
  const anchor = Math.max(0, Math.min(cursor.value.anchor + moved, after.rows.length - 1));
  foldedMembers.value = new Set([...foldedMembers.value].map(inAfter).filter((one) => one >= 0));
  const shifted = positionOf(after.rows, shown.value, row) - positionBefore;
  cursor.value = { span: cursor.value.span, row, anchor, jumped: false, shifted };
}

/** Whether a file has a function, and under the name that was followed if it has several. */
function isIn(file: DartFile, { address, name, aliases }: Code["facts"], isFollowed: boolean): boolean {
  if (!isFollowed || aliases.length === 0) return memberAt(file, address) !== undefined;
  const wanted = followed.value?.link === functionLink(address) ? followed.value.name : name;
  return memberNamed(file, address, wanted) !== undefined;
}

/** A guess, for when it is not yet known which function an address is in. */
function seemsToHave({ members, rows }: DartFile, address: number): boolean {
  return [members, rows].some((places) => places.some((place) => place.address === address));
}

/** The address that the last file was asked for by. Merged code that it holds may lead to another. */
let fileAddress = 0;
/** What has been fetched for one app under one set of names. The file is kept while a listing is on show. */
let loaded: { app: Opened; names: number; file: DartFile | undefined } | undefined;
let arrivedAt: unknown;

function show(found: Code | null, file: DartFile | undefined, place: "stay" | "start" | number): void {
  const [before, positionBefore] = [dart.value, position.value];
  if (before && !file) left = { file: before, row: cursor.value.row };
  if (found?.facts.address !== code.value?.facts.address || before) openFolds.value = new Set();
  if (file && file !== loaded?.file && place !== "stay") foldedMembers.value = new Set();
  code.value = found ?? undefined;
  dart.value = file;
  const address = typeof place === "number" ? place : undefined;
  if (place === "stay") {
    if (before && file && before !== file) keepPlace(before, file, positionBefore);
  } else if (found && file) jumpInDart(file, found, address);
  else jumpInListing(address);
}

effect(() => {
  const [app, wanted, names, withDart] = [opened.value, destination.value, revision.value, wantsDart.value];
  return untracked(() => {
    if (app !== loaded?.app) code.value = missing.value = dart.value = undefined;
    isBusy.value = isPartial.value = false;
    const linked = numberIn(wanted.link, "fn", "at");
    if (!app || !wanted.link || linked === undefined) return undefined;

    // Without a new destination, the names or the view have changed under the cursor.
    const here = arrivedAt === wanted ? code.value?.facts.address : undefined;
    const address = here === undefined ? linked : cursorRow.value?.address || here;
    const isStart = here === undefined && kindOf(wanted.link) === "fn";
    const isFresh = loaded?.app === app && loaded.names === names;
    const [kept, current] = isFresh ? [loaded?.file, code.value] : [];
    const finish = (found: Code | null, file: DartFile | undefined, isWhole = true): void =>
      batch(() => {
        if (here === undefined) show(found, file, isStart ? "start" : address);
        else show(found, file, Boolean(file) === Boolean(dart.value) ? "stay" : address);
        missing.value = found ? undefined : `No function is at 0x${rebased(address, base.value)}.`;
        [loaded, arrivedAt] = [{ app, names, file: (isWhole && file) || kept }, wanted];
        [isBusy.value, isPartial.value] = [false, !isWhole];
      });
    let isWanted = true;
    const stop = (error: unknown): undefined => {
      report(error);
      return undefined;
    };
    const isRedrawn = here !== undefined && dart.value !== undefined;
    const asked = isRedrawn ? fileAddress : address;
    const askForDart = () => app.client.quickDart(asked).catch(stop);
    // Asked for at once, it saves a trip to the worker and comes before what the panels of a new app ask for.
    const early = withDart && !(kept && seemsToHave(kept, address)) ? askForDart() : undefined;
    const withoutFile = (found: Code | null): void => {
      if (!isWanted) return;
      if (!found || found.hasRows) finish(found, undefined);
      else app.client.code(address, true).then(withoutFile, report);
    };
    const decompile = async (found: Code): Promise<void> => {
      const quick = await (early ?? askForDart());
      if (!isWanted) return;
      if (!quick) return withoutFile(found);
      fileAddress = asked;
      if (quick.isWhole) return finish(found, dartFile(quick.dart));
      if (!isRedrawn) finish(found, dartFile(quick.dart), false);
      const whole = await app.client.wholeDart(asked, () => isWanted).catch(stop);
      if (!isWanted) return;
      const file = dartFile(whole ?? quick.dart);
      if (isRedrawn) return finish(found, file);
      batch(() => {
        show(code.value ?? found, file, "stay");
        [loaded, isPartial.value] = [{ app, names, file }, false];
      });
    };
    const withFile = (found: Code | null): void => {
      if (!isWanted) return;
      if (!found || !withDart) withoutFile(found);
      else if (kept && isIn(kept, found.facts, isStart)) finish(found, kept);
      else {
        isBusy.value = true;
        void decompile(found);
      }
    };
    if (holds(current, address)) withFile(current);
    else app.client.code(address, !withDart).then(withFile, report);
    return () => {
      isWanted = false;
    };
  });
});
