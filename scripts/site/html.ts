/** The two forms of the page: one that names its files, and one that holds them. */

import { createHash } from "node:crypto";
import { posix } from "node:path";

/** The site's files by their path in dist/. */
export type Files = Map<string, Buffer>;

const POLICY_MARK = "<!-- Content-Security-Policy -->";

function replaceOnce(html: string, pattern: string | RegExp, replacement: string): string {
  const parts = html.split(pattern);
  if (parts.length !== 2) throw new Error(`expected one ${pattern} in index.html`);
  return parts.join(replacement);
}

function withPolicy(html: string, sources: { script: string; style: string; own: string }): string {
  const policy = [
    "default-src 'none'",
    `script-src ${sources.script} 'wasm-unsafe-eval'`,
    `style-src ${sources.style || "'none'"}`,
    `connect-src ${sources.own || "'none'"}`,
    `worker-src ${sources.own} blob:`,
    `img-src ${sources.own} data:`,
    "base-uri 'none'",
    "form-action 'none'",
  ];
  const content = policy.join("; ").replaceAll("  ", " ");
  return replaceOnce(html, POLICY_MARK, `<meta http-equiv="Content-Security-Policy" content="${content}">`);
}

export function hostedPage(html: string): string {
  return withPolicy(html, { script: "'self'", style: "'self'", own: "'self'" });
}

/** Script, style and icon take their tags' places; other files go where www/src/assets.ts looks for them. */
export function singleFilePage(html: string, files: Files): string {
  const left = new Map(files);
  const take = (path: string): Buffer => {
    const content = left.get(path);
    if (!content) throw new Error(`index.html names ${path}, which was not built`);
    left.delete(path);
    return content;
  };
  const hashes = { script: [] as string[], style: [] as string[] };
  const inline = (tag: "script" | "style", path: string): string => {
    // HTML would end the element at these, and reads any line ending as \n before it hashes.
    const escaped = tag === "script" ? "\\x3C" : "\\3C ";
    const text = take(path)
      .toString()
      .replace(/<(?=\/script|\/style|!--)/gi, escaped)
      .replace(/\r\n?/g, "\n");
    hashes[tag].push(`'sha256-${createHash("sha256").update(text).digest("base64")}'`);
    return `<${tag}${tag === "script" ? ' type="module"' : ""}>${text}</${tag}>`;
  };

  const [head, tail = ""] = html.split("</body>");
  const page = `${head}`.replace(
    /<script [^>]*src="\.\/([^"]+)"><\/script>|<link [^>]*href="\.\/([^"]+)"[^>]*>/g,
    (_, script?: string, link = "") => {
      if (script) return inline("script", script);
      if (link.endsWith(".css")) return inline("style", link);
      if (!link.endsWith(".svg")) throw new Error(`cannot put ${link} into a single file`);
      return `<link rel="icon" href="data:image/svg+xml;base64,${take(link).toString("base64")}">`;
    },
  );
  const embedded = [...left].map(([path, content]) => {
    if (/\.(js|css)$/.test(path)) throw new Error(`a single file cannot load ${path} on demand`);
    const id = `asset:${posix.basename(path)}`;
    return `<script type="application/octet-stream" id="${id}">${content.toString("base64")}</script>\n`;
  });
  const sources = { script: hashes.script.join(" "), style: hashes.style.join(" "), own: "" };
  return `${withPolicy(page, sources)}${embedded.join("")}</body>${tail}`;
}
