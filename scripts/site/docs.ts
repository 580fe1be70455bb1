/** Adds the manual to dist/ as pages, so that the site can link to its guide. */

import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { marked } from "marked";
import { ROOT } from "../package/places.ts";

const [SOURCE, TARGET] = [join(ROOT, "docs"), join(ROOT, "dist/docs")];
const POLICY = "default-src 'none'; style-src 'self'; img-src 'self'";

/** As GitHub makes it, since that is what the pages' links to one another use. */
function anchorOf(heading: string): string {
  const words = heading.replace(/<[^>]*>|&\w+;|&#\d+;/g, "").toLowerCase();
  return words.replace(/[^\w -]/g, "").replaceAll(" ", "-");
}

function pageOf(markdown: string): string {
  const body = marked
    .parse(markdown, { async: false })
    .replace(/href="([\w-]+)\.md/g, 'href="$1.html')
    .replace(
      /<h([23])>(.*)<\/h\1>/g,
      (_, level, text) => `<h${level} id="${anchorOf(text)}">${text}</h${level}>`,
    );
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>${/<h1>(.*)<\/h1>/.exec(body)?.[1]} · dartscope</title>
<link rel="stylesheet" href="../examples/article.css">
<main class="manual">
<p class="kicker"><a href="../">dartscope</a></p>
${body}</main>
</html>
`;
}

cpSync(join(SOURCE, "images"), join(TARGET, "images"), { recursive: true });
for (const name of readdirSync(SOURCE).filter((file) => file.endsWith(".md")))
  writeFileSync(join(TARGET, name.replace(/md$/, "html")), pageOf(readFileSync(join(SOURCE, name), "utf8")));
