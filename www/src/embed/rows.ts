/** The rows of one function in one view. */

import { button, fragment, make, paint } from "./dom.ts";
import type { DartLine, Row } from "./excerpt.ts";

export const VIEWS = ["dart", "statements", "both", "instructions"] as const;
export type View = (typeof VIEWS)[number];

export interface RowOptions {
  view: View;
  isHighlighted(address: number): boolean;
  decorate(element: HTMLElement, link: string): void;
}

function isInView({ kind, folded }: Row, view: View): boolean {
  if (view === "instructions") return kind === "instruction" || kind === "label";
  return view === "both" || (!folded && (kind === "statement" || kind === "label"));
}

function paintRow(row: Row, options: RowOptions, code: Node): HTMLElement {
  const showsLine = row.line && (row.kind === "statement" || options.view === "instructions");
  const element = make(
    "div",
    `row row-${row.kind}`,
    make("span", "address", row.kind === "instruction" ? row.address.toString(16) : ""),
    make("span", "line", showsLine ? String(row.line) : ""),
    make("span", "code", code),
  );
  if (row.comment.length > 0)
    element.append(make("span", "remark", "; ", paint(row.comment, options.decorate)));
  element.dataset.address = String(row.address);
  const isCode = row.kind === "instruction" || row.kind === "statement";
  element.classList.toggle("highlighted", isCode && options.isHighlighted(row.address));
  return element;
}

class Fold {
  readonly button: HTMLButtonElement;
  /** Where its next row goes. */
  content = make("div", "folded");
  readonly #parts = [this.content];

  constructor(row: Row) {
    this.button = button("fold", paint(row.text), () => this.setOpen(this.button.ariaExpanded !== "true"));
    this.setOpen(false);
  }

  setOpen(open: boolean): void {
    this.button.ariaExpanded = String(open);
    for (const part of this.#parts) part.hidden = !open;
  }

  addPart(): HTMLElement {
    this.content = Object.assign(make("div", "folded"), { hidden: this.content.hidden });
    this.#parts.push(this.content);
    return this.content;
  }
}

export function paintRows(rows: Row[], options: RowOptions): DocumentFragment {
  const painted: HTMLElement[] = [];
  let fold: Fold | undefined;
  for (const row of rows.filter((row) => isInView(row, options.view))) {
    if (row.kind === "fold") {
      fold = new Fold(row);
      painted.push(paintRow(row, options, fold.button), fold.content);
      continue;
    }
    // A label's own row would only link to itself.
    const code = paint(row.text, row.kind === "label" ? undefined : options.decorate);
    const element = paintRow(row, options, code);
    if (!row.folded) fold = undefined;
    if (fold && row.branchedTo) {
      // It stands outside the fold, whose rest goes after it.
      painted.push(element, fold.addPart());
    } else if (fold) {
      fold.content.append(element);
      if (element.classList.contains("highlighted")) fold.setOpen(true);
    } else if (!row.folded || row.branchedTo || row.kind !== "label" || options.view === "instructions") {
      painted.push(element);
    }
  }
  return fragment(painted);
}

export function paintDart(lines: DartLine[], { isHighlighted, decorate }: RowOptions): DocumentFragment {
  return fragment(
    lines.map(({ indent, text, addresses, line }) => {
      // A mark before an inferred name would stop it being Dart.
      const code = make("span", "code", " ".repeat(indent), paint(text, decorate, ""));
      code.style.setProperty("--indent", String(indent));
      const element = make("div", "row row-dart", make("span", "line", line ? String(line) : ""), code);
      if (addresses.length > 0) element.dataset.address = String(addresses.reduce((a, b) => Math.max(a, b)));
      element.classList.toggle("highlighted", addresses.some(isHighlighted));
      return element;
    }),
  );
}

/** The row at `address` or the first one after it, with its fold opened. */
export function revealRow(rows: HTMLElement, address: number): HTMLElement | undefined {
  const all = [...rows.querySelectorAll<HTMLElement>(".row")];
  const addressOf = (element: HTMLElement): number => Number(element.dataset.address);
  const later = all.filter((element) => addressOf(element) >= address);
  // Lines of Dart are not in the order of their addresses.
  const [row] = rows.querySelector(".view-dart") ? later.sort((a, b) => addressOf(a) - addressOf(b)) : later;
  if (row?.closest(".folded[hidden]"))
    all
      .slice(0, all.indexOf(row))
      .findLast((other) => other.matches(".row-fold"))
      ?.querySelector("button")
      ?.click();
  return row;
}
