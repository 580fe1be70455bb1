/** The HTML that an author pastes to embed a listing or a viewer. `fallback` is the static form. */

type Attributes = Record<string, string | undefined>;

function tag(name: string, attributes: Attributes, content: string): string {
  const escaped = (value: string): string =>
    value.replace(/[&"<>{]/g, (found) => `&#${found.charCodeAt(0)};`);
  const written = Object.entries(attributes).map(([key, value]) =>
    value ? ` ${key}="${escaped(value)}"` : "",
  );
  return `<${name}${written.join("")}>${content}</${name}>\n`;
}

/** An excerpt from dartscope has no `<`, so it cannot end its script element. */
export function listingMarkup(excerpt: string, fallback: string, attributes: Attributes): string {
  const data = `<script type="application/json">${excerpt.trim()}</script>`;
  return tag("dartscope-listing", attributes, `\n${data}\n${fallback}`);
}

export function viewerMarkup(fallback: string, attributes: Attributes): string {
  return tag("dartscope-viewer", attributes, fallback && `\n${fallback}`);
}
