/** The card that explains a span. It is in the top layer, so nothing on the page clips it. */

import { fragment, make, paint } from "./dom.ts";
import type { Card } from "./excerpt.ts";

const SHOW_AFTER_MS = 250;
const HIDE_AFTER_MS = 200;
const MARGIN = 8;

function content(card: Card): Node[] {
  const rows = card.rows.flatMap(([label, value]) => [make("dt", "", label), make("dd", "", paint(value))]);
  const parts: Node[] = [
    make("div", "card-kind", card.kind),
    make("div", "card-title", paint(card.title)),
    make("dl", "", fragment(rows)),
  ];
  if (!card.url) return parts;
  const link = make("a", "", `Source on ${card.url.host}`);
  return [
    ...parts,
    Object.assign(link, { href: card.url.href, target: "_blank", rel: "noreferrer nofollow" }),
  ];
}

export class HoverCard {
  readonly element = make("div", "card");
  #timer: ReturnType<typeof setTimeout> | undefined;
  #anchor: HTMLElement | undefined;

  constructor() {
    Object.assign(this.element, { popover: "auto", role: "tooltip", id: "card" });
    this.element.addEventListener("pointerenter", () => clearTimeout(this.#timer));
    this.element.addEventListener("pointerleave", () => this.hideSoon());
  }

  showSoon(anchor: HTMLElement, card: Card): void {
    this.#later(SHOW_AFTER_MS, () => this.show(anchor, card));
  }

  hideSoon(): void {
    this.#later(HIDE_AFTER_MS, () => this.hide());
  }

  show(anchor: HTMLElement, card: Card): void {
    this.hide();
    if (!anchor.isConnected) return;
    this.#anchor = anchor;
    anchor.setAttribute("aria-describedby", this.element.id);
    this.element.replaceChildren(...content(card));
    this.element.showPopover();
    this.#place(anchor);
    addEventListener("scroll", this.follow, { passive: true });
  }

  hide(): void {
    clearTimeout(this.#timer);
    removeEventListener("scroll", this.follow);
    this.#anchor?.removeAttribute("aria-describedby");
    this.#anchor = undefined;
    if (this.element.matches(":popover-open")) this.element.hidePopover();
  }

  /** Keeps the card beside its span while something scrolls. */
  readonly follow = (): void => this.#anchor && this.#place(this.#anchor);

  #later(delay: number, action: () => void): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(action, delay);
  }

  #place(anchor: HTMLElement): void {
    const { left, top, bottom } = anchor.getBoundingClientRect();
    const { offsetWidth: width, offsetHeight: height, style } = this.element;
    const fitsBelow = bottom + height + MARGIN < innerHeight || top - height < MARGIN;
    const rightmost = document.documentElement.clientWidth - width - MARGIN;
    style.left = `${Math.max(MARGIN, Math.min(left, rightmost))}px`;
    style.top = `${fitsBelow ? bottom + 4 : top - height - 4}px`;
  }
}
