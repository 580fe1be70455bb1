/** Importing an element defines it. Each is controlled through its attributes alone. */

declare global {
  interface HTMLElementTagNameMap {
    "dartscope-listing": HTMLElement;
    "dartscope-viewer": HTMLElement;
  }
}

export {};
