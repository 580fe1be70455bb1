/** `<dartscope-listing src view highlight theme>`: shows a saved excerpt. */

import { attachShell, define, download, problem } from "./dom.ts";
import { addressesIn, type Excerpt, parseExcerpt } from "./excerpt.ts";
import { Panel } from "./panel.ts";
import { VIEWS } from "./rows.ts";

define(
  "dartscope-listing",
  () =>
    class extends HTMLElement {
      static observedAttributes = ["src", "view", "highlight"];

      readonly #shell = attachShell(this);
      readonly #panel = new Panel();
      #excerpt: Excerpt | undefined;
      /** The address or the text that is shown or being loaded. */
      #source: string | undefined;

      constructor() {
        super();
        const observer = new MutationObserver(() => this.#load());
        observer.observe(this, { childList: true, characterData: true, subtree: true });
      }

      connectedCallback(): void {
        this.#shell.connected();
        // The parser may not have reached the children yet.
        if (document.readyState === "loading")
          document.addEventListener("DOMContentLoaded", () => this.#load());
        this.#load();
      }

      attributeChangedCallback(name: string): void {
        if (name === "src") this.#load();
        else this.#show();
      }

      async #load(): Promise<void> {
        if (!this.isConnected || document.readyState === "loading") return;
        const url = this.getAttribute("src");
        const source = url ?? this.querySelector(':scope > script[type="application/json"]')?.textContent;
        if (!source || source === this.#source) return;
        this.#source = source;
        try {
          const json = url ? await (await download(url, "the excerpt")).text() : source;
          if (source !== this.#source) return;
          this.#excerpt = parseExcerpt(json);
          this.#show();
        } catch (error) {
          if (source !== this.#source) return;
          this.#excerpt = undefined;
          this.#shell.fallback.hidden = false;
          this.#shell.frame.replaceChildren(problem(error));
        }
      }

      #show(): void {
        if (!this.#excerpt) return;
        this.#panel.view = VIEWS.find((view) => view === this.getAttribute("view")) ?? "both";
        this.#panel.isHighlighted = addressesIn(this.getAttribute("highlight") ?? "");
        this.#shell.fallback.hidden = true;
        this.#shell.frame.replaceChildren(this.#panel.element);
        this.#panel.show(this.#excerpt);
      }
    },
);
