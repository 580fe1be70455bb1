import { button, make } from "./dom.ts";

/** What a viewer shows until the reader asks for it. */
export function invitation(src: string, open: () => void): HTMLElement {
  const file = /([^/?#]*)(?:[?#]|$)/.exec(src)?.[1] || "the app";
  const explanation = make("span", "facts", `Downloads ${file} and analyses it in your browser.`);
  return make("div", "bar", button("action primary", "Explore live", open), explanation);
}
