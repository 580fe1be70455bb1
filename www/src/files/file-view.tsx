/** One file from the package: an asset, or a debug build's source. Its content is shown and never run. */

import type { ComponentChildren, JSX } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { download } from "../logic/files.ts";
import { byteSize } from "../logic/format.ts";
import { indentedJson } from "../logic/text-lines.ts";
import { Choices } from "../ui/choices.tsx";
import { showFindBar } from "../ui/find-bar.tsx";
import type { Answer } from "../ui/hooks.ts";
import { IconButton } from "../ui/icon.tsx";
import { TextView } from "./text-view.tsx";

export type Bytes = Uint8Array<ArrayBuffer>;

const LARGEST_SHOWN = 16 << 20;
const IMAGES: [start: RegExp, type: string][] = [
  [/^\x89PNG/, "image/png"],
  [/^\xff\xd8\xff/, "image/jpeg"],
  [/^GIF8[79]a/, "image/gif"],
  [/^RIFF.{4}WEBP/s, "image/webp"],
];

function imageType(name: string, bytes: Bytes): string | undefined {
  const start = String.fromCharCode(...bytes.subarray(0, 12));
  return /\.svg$/i.test(name) ? "image/svg+xml" : IMAGES.find(([magic]) => magic.test(start))?.[1];
}

function textIn(bytes: Bytes): string | undefined {
  try {
    return bytes.includes(0) ? undefined : new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** In an `img`, an SVG can neither run a script nor load anything. */
function Picture({ name, bytes, type }: { name: string; bytes: Bytes; type: string }): JSX.Element {
  const [src, setSrc] = useState<string>();
  const [isBroken, setBroken] = useState(false);
  useEffect(() => {
    const reader = new FileReader();
    reader.onload = () => setSrc(reader.result as string);
    reader.readAsDataURL(new Blob([bytes], { type }));
    return () => reader.abort();
  }, [bytes]);
  if (isBroken) return <p class="placeholder">The browser cannot draw this image.</p>;
  return <div class="picture">{src && <img src={src} alt={name} onError={() => setBroken(true)} />}</div>;
}

interface FileProps {
  name: string;
  size: number;
  content: Answer<Bytes>;
  line?: number;
  /** More to say under the name. */
  children?: ComponentChildren;
}

export function FileView({ name, size, content, line, children }: FileProps): JSX.Element {
  const bytes = content.value;
  const language = /\.dart$/.test(name) ? "dart" : /\.(json|arb)$/i.test(name) ? "json" : "plain";
  const { type, text } = useMemo(() => {
    if (!bytes || bytes.length > LARGEST_SHOWN) return {};
    const text = language === "dart" ? new TextDecoder().decode(bytes) : textIn(bytes);
    const isOneLine = language === "json" && text && /^\s*[[{]/.test(text) && !text.trim().includes("\n");
    return { type: imageType(name, bytes), text: isOneLine ? indentedJson(text) : text };
  }, [bytes]);
  const [form, setForm] = useState<"picture" | "text">("picture");
  const showsPicture = type !== undefined && form === "picture";

  const body = (): JSX.Element => {
    if (content.error) return <p class="placeholder error">{content.error}</p>;
    if (!bytes) return <p class="placeholder late">Reading…</p>;
    if (showsPicture) return <Picture {...{ name, bytes, type }} />;
    if (text !== undefined) return <TextView {...{ text, language, line }} />;
    const reason = bytes.length > LARGEST_SHOWN ? "is too large to show" : "is neither text nor an image";
    return <p class="placeholder">This file {reason}. Save it to open it in another tool.</p>;
  };
  const save = (): void =>
    bytes && download(name.split("/").at(-1) || "file", bytes, "application/octet-stream");
  return (
    <>
      <div class="heading">
        <h2 class="mono">{name}</h2>
        <p class="heading-facts">
          {children}
          <span>{byteSize(size)}</span>
        </p>
      </div>
      <div class="tools">
        {type && text !== undefined && (
          <Choices<typeof form>
            label="Form"
            class="segments"
            names={["picture", "text"] as const}
            chosen={form}
            choose={setForm}
          />
        )}
        <IconButton icon="export" label="Save" labelled disabled={!bytes} onClick={save} />
        {text !== undefined && !showsPicture && (
          <IconButton icon="search" label="Find" labelled shortcut="Ctrl+F" onClick={showFindBar} />
        )}
      </div>
      {body()}
    </>
  );
}
