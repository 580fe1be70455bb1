/** What stands before a line of Dart: its bookmark, its line in the app's source, and its member's fold. */

import type { JSX } from "preact";
import type { Row } from "../engine/model.ts";
import { addressLink, sourceLink } from "../logic/links.ts";
import { noteIn } from "../notes/edits.ts";
import { dart, foldedMembers } from "../state/code.ts";
import { toggleMember } from "../state/folding.ts";
import { notes } from "../state/notes.ts";
import { Icon } from "../ui/icon.tsx";
import { Spans } from "../ui/spans.tsx";
import { UNPICKABLE } from "./row.tsx";

/** Whether the member that starts on a line is open, if one does. */
export function isMemberOpen(index: number): boolean | undefined {
  const member = dart.value?.foldable.get(index);
  return member === undefined ? undefined : !foldedMembers.value.has(member);
}

export function DartGutter({ row, index }: { row: Row; index: number }): JSX.Element {
  const [all, isOpen] = [notes.value, isMemberOpen(index)];
  const isMarked =
    all && row.addresses?.some((at) => noteIn(all, "bookmarks", addressLink(at)) !== undefined);
  const line =
    row.line === undefined ? [] : [{ kind: "line", text: `${row.line}`, link: sourceLink(row.address) }];
  const toggle = (event: Event): void => {
    event.stopPropagation();
    toggleMember(index);
  };
  // The keyboard has a key for it, so it is no stop for Tab.
  const fold = { title: `${isOpen ? "Fold" : "Unfold"} (z)`, "data-open": isOpen, onClick: toggle };
  return (
    <span class="gutter">
      <span class="mark" {...(isMarked ? { role: "img", "aria-label": "Bookmarked" } : {})}>
        {isMarked && <Icon name="bookmark" />}
      </span>
      <span class="line">
        <Spans spans={line} listing={UNPICKABLE} />
      </span>
      <span class="member-fold" {...(isOpen === undefined ? {} : fold)}>
        {isOpen !== undefined && <Icon name="chevron" />}
      </span>
    </span>
  );
}
