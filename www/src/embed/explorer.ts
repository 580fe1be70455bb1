/** The inside of an opened viewer: search, a function at a time, its callers, and the way back. */

import type { App, DartFunction, Reference } from "../../package/index.js";
import { button, make, problem } from "./dom.ts";
import { parseExcerpt } from "./excerpt.ts";
import { Panel } from "./panel.ts";
import { VIEWS } from "./rows.ts";

const MOST_RESULTS = 100;

export class Explorer {
  readonly #app: App;
  readonly #panel = new Panel((address) => this.#visit(address));
  readonly #results = make("div", "results");
  readonly #search = make("input", "search");
  readonly #back = button("action", "Back", () => this.#goBack());
  readonly #callers = button("action", "Callers", () => this.#listCallers());
  readonly #trail: number[] = [];
  readonly elements: HTMLElement[];

  constructor(app: App) {
    this.#app = app;
    const label = "Search functions and strings";
    Object.assign(this.#search, { type: "search", placeholder: label, ariaLabel: label, spellcheck: false });
    this.#search.addEventListener("input", () => this.#find(this.#search.value));
    this.#search.addEventListener("keydown", ({ key }) => {
      if (key === "Enter") this.#results.querySelector("button")?.click();
      if (key === "ArrowDown") this.#results.querySelector("button")?.focus();
    });
    const bar = make("div", "bar", this.#back, this.#search, this.#callers);
    this.elements = [bar, this.#results, this.#panel.element];
    this.#showResults([]);
  }

  /** Takes a name or an address, and otherwise starts at `main`. */
  goTo(target: string | null): void {
    const [found] = this.#app.find(target || "main");
    if (found) this.#visit(target?.startsWith("0x") ? Number(target) : found.address);
    else if (target) this.#showResults([problem(`No function is named ${target}.`)]);
    else this.#showResults(this.#limited(this.#app.functions(), (found) => this.#functionResult(found)));
  }

  setView(name: string | null): void {
    this.#panel.view = VIEWS.find((view) => view === name) ?? "both";
    const onShow = this.#trail.pop();
    if (onShow !== undefined) this.#visit(onShow);
  }

  focus(): void {
    this.#panel.element.querySelector<HTMLElement>(".scroller")?.focus({ preventScroll: true });
  }

  close(): void {
    this.#app.close();
  }

  #visit(address: number): void {
    try {
      const excerpt = parseExcerpt(this.#app.excerpt([address]));
      this.#trail.push(address);
      this.#search.value = "";
      this.#showResults([]);
      this.#panel.show(excerpt, address);
    } catch (error) {
      this.#showResults([problem(error)]);
    }
  }

  #goBack(): void {
    if (this.#results.hidden) this.#trail.pop();
    const address = this.#trail.pop();
    if (address !== undefined) this.#visit(address);
  }

  /** The results take the place of the code. With none, the code is back. */
  #showResults(results: HTMLElement[]): void {
    this.#results.replaceChildren(...results);
    this.#results.hidden = results.length === 0;
    this.#panel.element.hidden = results.length > 0;
    this.#back.disabled = this.#trail.length < (results.length > 0 ? 1 : 2);
    this.#callers.disabled = this.#trail.length === 0;
  }

  #limited<T>(items: T[], paint: (item: T) => HTMLElement): HTMLElement[] {
    const more = items.length - MOST_RESULTS;
    return [
      ...items.slice(0, MOST_RESULTS).map(paint),
      ...(more > 0 ? [make("p", "facts", `and ${more} more`)] : []),
    ];
  }

  #result(kind: string, text: string, detail: string, choose: () => void): HTMLElement {
    const result = button("result", make("span", `is-${kind}`, text), () => {
      choose();
      this.focus();
    });
    result.append(make("span", "facts", detail));
    return result;
  }

  #functionResult({ name, library, address }: DartFunction): HTMLElement {
    return this.#result("function", name, library ?? "", () => this.#visit(address));
  }

  #find(pattern: string): void {
    const stringResult = (string: string): HTMLElement => {
      const quoted = JSON.stringify(string.slice(0, 200)).replace(/[\p{Cc}\p{Cf}]/gu, "\ufffd");
      return this.#result("string", quoted, "", () => this.#listUses(this.#app.references({ string })));
    };
    if (!pattern) this.#showResults([]);
    else {
      const results = [
        ...this.#limited(this.#app.functions(pattern), (found) => this.#functionResult(found)),
        ...this.#limited(this.#app.strings(pattern), stringResult),
      ];
      this.#showResults(results.length > 0 ? results : [make("p", "facts", "Nothing matches.")]);
    }
  }

  #listCallers(): void {
    this.#listUses(this.#app.references(this.#trail.at(-1) ?? 0));
  }

  #listUses(uses: Reference[]): void {
    const results = this.#limited(uses, ({ name, kind, address, possible }) => {
      const detail = `${possible ? "possible " : ""}${kind} at 0x${address.toString(16)}`;
      return this.#result("function", name, detail, () => this.#visit(address));
    });
    this.#showResults(results.length > 0 ? results : [make("p", "facts", "No use was found.")]);
  }
}
