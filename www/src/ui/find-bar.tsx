/** Ctrl+F for code on show. The browser's own cannot see the rows that are not drawn. */

import { signal } from "@preact/signals";
import type { JSX } from "preact";
import { useEffect, useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { counted } from "../logic/format.ts";
import { Icon, IconButton } from "./icon.tsx";

/** Set while the bar is open. It is a new object each time that the user asks for the bar. */
const asked = signal<object | undefined>(undefined);
const typed = signal("");
let bars = 0;

/** Opens the bar, and says whether there is one for what is on show. */
export function showFindBar(): boolean {
  if (bars > 0) asked.value = {};
  return bars > 0;
}

const patternOf = (text: string, flags: string): RegExp =>
  new RegExp(text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"), flags);

/** The matches in one drawn row, which can run over several of its spans. */
function rangesIn(row: Element, text: string): Range[] {
  const [walker, nodes] = [document.createTreeWalker(row, NodeFilter.SHOW_TEXT), [] as Text[]];
  while (walker.nextNode())
    if (!walker.currentNode.parentElement?.closest(".gutter")) nodes.push(walker.currentNode as Text);
  const place = (offset: number): [Node, number] => {
    let rest = offset;
    for (const node of nodes) {
      if (rest <= node.length) return [node, rest];
      rest -= node.length;
    }
    return [row, 0];
  };
  const whole = nodes.map(({ data }) => data).join("");
  return Array.from(whole.matchAll(patternOf(text, "gi")), (match) => {
    const range = new Range();
    range.setStart(...place(match.index));
    range.setEnd(...place(match.index + match[0].length));
    return range;
  });
}

/** Lights the matches in the rows that are drawn, for as long as there is text. */
function lightMatches(text: string): (() => void) | undefined {
  const code = document.getElementById("code");
  if (!code || !text || !CSS.highlights) return undefined;
  const paint = (): void => {
    const ranges = [...code.querySelectorAll(".row")].flatMap((row) => rangesIn(row, text));
    CSS.highlights.set("found", new Highlight(...ranges));
  };
  const observer = new MutationObserver(paint);
  observer.observe(code, { childList: true, subtree: true, characterData: true });
  paint();
  return () => {
    observer.disconnect();
    CSS.highlights.delete("found");
  };
}

/** Scrolls sideways to the first match in the selected row. */
function revealMatch(text: string): void {
  const code = document.getElementById("code");
  const row = code?.querySelector(".row.selected");
  const match = row && rangesIn(row, text)[0]?.getBoundingClientRect();
  const frame = code?.getBoundingClientRect();
  if (match && frame && (match.left < frame.left || match.right > frame.right))
    code?.scrollBy({ left: match.left - frame.left - frame.width / 2 });
}

interface FindProps {
  /** The text of each row of `#code`. It is asked for again when `source` changes. */
  lines(): string[];
  source: unknown;
  /** The row that the cursor is in. */
  row: number;
  goTo(row: number): void;
}

function OpenBar({ lines, source, row, goTo }: FindProps): JSX.Element {
  const [text, input] = [typed.value, useRef<HTMLInputElement>(null)];
  const all = useMemo(lines, [source]);
  const matching = (wanted: string): number[] => {
    const pattern = patternOf(wanted, "i");
    return wanted ? all.flatMap((line, at) => (pattern.test(line) ? [at] : [])) : [];
  };
  const rows = useMemo(() => matching(text), [all, text]);
  useLayoutEffect(() => {
    input.current?.focus();
    input.current?.select();
  }, [asked.value]);
  useEffect(() => lightMatches(text), [text, source]);

  const visit = (found: number | undefined): void => {
    if (found === undefined) return;
    goTo(found);
    requestAnimationFrame(() => revealMatch(typed.value));
  };
  const next = (): void => visit(rows.find((other) => other > row) ?? rows[0]);
  const previous = (): void => visit(rows.findLast((other) => other < row) ?? rows.at(-1));
  const type = (wanted: string): void => {
    const found = matching(wanted);
    typed.value = wanted;
    visit(found.find((other) => other >= row) ?? found[0]);
  };
  const close = (): void => {
    asked.value = undefined;
    document.getElementById("code")?.focus({ preventScroll: true });
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === "Enter" && !event.isComposing) (event.shiftKey ? previous : next)();
    else if (event.key === "Escape") close();
    else return;
    event.preventDefault();
  };
  const place = rows.includes(row) ? `${counted(rows.indexOf(row) + 1)} of ` : "";
  return (
    <search class="search-bar find-bar" aria-label="Find">
      <label class="field">
        <Icon name="search" />
        <input
          ref={input}
          aria-label="Find here"
          placeholder="Find here"
          autocomplete="off"
          autocapitalize="off"
          spellcheck={false}
          value={text}
          onInput={(event) => type(event.currentTarget.value)}
          onKeyDown={onKeyDown}
        />
      </label>
      <span class="count" role="status">
        {text && place + counted(rows.length, "line")}
      </span>
      <IconButton
        icon="up"
        label="Previous"
        shortcut="Shift+Enter"
        disabled={!rows.length}
        onClick={previous}
      />
      <IconButton icon="down" label="Next" shortcut="Enter" disabled={!rows.length} onClick={next} />
      <IconButton icon="close" label="Stop finding" shortcut="Esc" onClick={close} />
    </search>
  );
}

/** Put it above any view whose rows are `.row`s in `#code`. It shows once the user asks for it. */
export function FindBar(props: FindProps): JSX.Element | null {
  useLayoutEffect(() => {
    bars++;
    return () => {
      bars--;
      asked.value = undefined;
    };
  }, []);
  return asked.value ? <OpenBar {...props} /> : null;
}
