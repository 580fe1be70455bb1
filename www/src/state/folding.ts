/** Folding the members of the Dart on show. */

import { batch } from "@preact/signals";
import { membersAround, outerMembers } from "../logic/dart.ts";
import { cursor, dart, foldedMembers, moveCursor } from "./code.ts";

/** Folds or unfolds the member that starts on a line, or else the innermost that the line is in. */
export function toggleMember(line = cursor.value.row): void {
  const file = dart.value;
  if (!file) return;
  const starts = membersAround(file, line).flatMap((member) => file.members[member]?.lines.start ?? []);
  const start = starts.findLast((one) => file.foldable.has(one));
  const [member, folded] = [file.foldable.get(start ?? -1), new Set(foldedMembers.value)];
  if (start === undefined || member === undefined) return;
  if (!folded.delete(member)) folded.add(member);
  batch(() => {
    foldedMembers.value = folded;
    moveCursor(start);
  });
}

/** Folds every member, or unfolds them if any is folded. */
export function toggleAllMembers(): void {
  const [file, { row }] = [dart.value, cursor.value];
  if (!file) return;
  const members = foldedMembers.value.size > 0 ? [] : outerMembers(file);
  const start = members.find(({ lines }) => lines.start <= row && row < lines.end)?.lines.start ?? row;
  batch(() => {
    foldedMembers.value = new Set(members.flatMap(({ lines }) => file.foldable.get(lines.start) ?? []));
    moveCursor(start, { jumped: true });
  });
}
