/** An excerpt on the screen: a heading, rows, cards and links. Both elements show one. */

import { button, fragment, make, paint } from "./dom.ts";
import type { Excerpt, SavedFunction } from "./excerpt.ts";
import { HoverCard } from "./hover-card.ts";
import { paintDart, paintRows, revealRow, VIEWS, type View } from "./rows.ts";

/** Links that are too many to stop at with the keyboard, and whose other uses light up. */
const VALUE_LINK = /^(reg|var|local):/;

function choice(label: string, chosen: boolean, choose: () => void): HTMLButtonElement {
  return Object.assign(button("choice", label, choose), { ariaPressed: String(chosen) });
}

function placeOf(link: string): number | undefined {
  return /^(fn|at):0x[\da-f]+$/.test(link) ? Number(link.slice(3)) : undefined;
}

export class Panel {
  readonly element = make("div", "panel");
  view: View = "both";
  isHighlighted: (address: number) => boolean = () => false;
  readonly #card = new HoverCard();
  readonly #scroller = make("div", "scroller");
  readonly #leave: ((address: number) => void) | undefined;
  #excerpt: Excerpt | undefined;

  /** `leave` goes to code that the excerpt does not hold. Without it, such code is not a link. */
  constructor(leave?: (address: number) => void) {
    this.#leave = leave;
    Object.assign(this.#scroller, { tabIndex: 0, role: "group" });
    this.#scroller.addEventListener("scroll", this.#card.follow, { passive: true });
  }

  /** Shows the function that holds `address`; by default, the one with the first highlighted row. */
  show(excerpt: Excerpt, address?: number): void {
    this.#excerpt = excerpt;
    const rows = excerpt.functions.flatMap((saved) => saved.rows);
    const place = address ?? rows.find((row) => this.isHighlighted(row.address))?.address;
    const saved = (place !== undefined && this.#holding(place)) || excerpt.functions[0];
    if (!saved) return;
    this.#paint(excerpt, saved);
    if (place !== undefined && place !== saved.address) this.#scrollTo(place, address !== undefined);
  }

  #holding(address: number): SavedFunction | undefined {
    const functions = this.#excerpt?.functions ?? [];
    const holdsRow = ({ rows }: SavedFunction): boolean => rows.some((row) => row.address === address);
    return functions.find(holdsRow) ?? functions.find((saved) => saved.address === address);
  }

  #paint(excerpt: Excerpt, saved: SavedFunction): void {
    const hasStatements = saved.rows.some((row) => row.kind === "statement");
    const offered = VIEWS.filter((name) => name !== "dart" || saved.dart.length > 0);
    const view = hasStatements
      ? (offered.find((name) => name === this.view) ?? "statements")
      : "instructions";
    const repaint = (other: SavedFunction, group: string): void => {
      this.#paint(excerpt, other);
      this.element.querySelector<HTMLElement>(`.${group} [aria-pressed=true]`)?.focus();
    };
    const tabs = excerpt.functions.map((other) =>
      choice(other.name, other === saved, () => repaint(other, "tabs")),
    );
    const views = offered.map((name) =>
      choice(name, name === view, () => {
        this.view = name;
        repaint(saved, "views");
      }),
    );
    const facts = [saved.library, excerpt.build, saved.partial && "part of the function"].filter(Boolean);
    const title = make("div", "title", make("div", "signature", paint(saved.signature)));
    title.append(make("div", "facts", facts.join(" · ")));

    const decorate = (element: HTMLElement, link: string): void => this.#decorate(element, link);
    const options = { view, isHighlighted: this.isHighlighted, decorate };
    const rows = view === "dart" ? paintDart(saved.dart, options) : paintRows(saved.rows, options);
    this.#card.hide();
    this.#scroller.ariaLabel = `Code of ${saved.name}`;
    this.#scroller.replaceChildren(make("div", `rows view-${view}`, rows));
    this.element.replaceChildren(
      tabs.length > 1 ? make("div", "tabs", fragment(tabs)) : "",
      make("div", "heading", title, hasStatements ? make("div", "views", ...views) : ""),
      this.#scroller,
      this.#card.element,
    );
    this.#scroller.scrollTo(0, 0);
  }

  #decorate(element: HTMLElement, link: string): void {
    const card = this.#excerpt?.cards.get(link);
    const place = placeOf(link);
    const isValue = VALUE_LINK.test(link);
    const isLink = place !== undefined && Boolean(this.#leave ?? this.#holding(place));
    const activate = (): void => {
      if (isLink) this.#go(place);
      else if (card) this.#card.show(element, card);
    };
    element.dataset.link = link;
    if (isLink) element.role = "link";
    if (isLink || (card && !isValue)) element.tabIndex = 0;
    element.onclick = activate;
    element.onkeydown = (event) => (event.key === "Enter" ? activate() : undefined);
    element.onfocus = () => card && element.matches(":focus-visible") && this.#card.show(element, card);
    element.onblur = () => this.#card.element.matches(":hover") || this.#card.hideSoon();
    element.onpointerenter = () => {
      if (isValue) this.#markUses(link, true);
      else if (card) this.#card.showSoon(element, card);
    };
    element.onpointerleave = ({ pointerType }) => {
      if (isValue) this.#markUses(link, false);
      if (pointerType !== "touch") this.#card.hideSoon();
    };
  }

  #markUses(link: string, marked: boolean): void {
    const uses = this.#scroller.querySelectorAll(`[data-link="${CSS.escape(link)}"]`);
    for (const use of uses) use.classList.toggle("same", marked);
  }

  #go(address: number): void {
    if (this.#excerpt && this.#holding(address)) this.show(this.#excerpt, address);
    else this.#leave?.(address);
    this.#scroller.focus({ preventScroll: true });
  }

  /** Moves only the rows, never the page around them. */
  #scrollTo(address: number, flash: boolean): void {
    const row = revealRow(this.#scroller, address);
    if (!row) return;
    row.classList.toggle("arrived", flash);
    const { clientHeight } = this.#scroller;
    if (row.offsetTop > clientHeight * 0.8) this.#scroller.scrollTop = row.offsetTop - clientHeight / 3;
  }
}
