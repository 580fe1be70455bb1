/** The bytes of the instructions on show, when the user wants them. */

import { computed, effect, signal } from "@preact/signals";
import type { Encoding, Row } from "../engine/model.ts";
import { code, view } from "./code.ts";
import { route } from "./navigation.ts";
import { report } from "./overlays.ts";
import { opened } from "./session.ts";
import { changeSettings, settings } from "./settings.ts";

/** Dart and statements have no bytes, and the graph has no room for them. */
export const canShowBytes = computed(
  () => ["both", "instructions"].includes(view.value) && !route.value.graph,
);
export const showsBytes = computed(() => settings.value.bytes && canShowBytes.value);

export function toggleBytes(): void {
  changeSettings({ bytes: !settings.value.bytes });
}

const encodings = signal<Encoding[]>([]);

/** Each instruction's offset in the file and its bytes, by its address. They all have one length. */
const cells = computed(() => {
  const text = ({ file_offset, bytes }: Encoding): string => `${file_offset.toString(16)}: ${bytes}`;
  const width = encodings.value.reduce((most, one) => Math.max(most, text(one).length), 0) + 2;
  const byAddress = new Map(encodings.value.map((one) => [one.address, text(one).padEnd(width)]));
  return { byAddress, blank: " ".repeat(byAddress.size > 0 ? width : 0) };
});

export const bytesWidth = computed(() => cells.value.blank.length);

/** What goes before a row's address: nothing unless bytes are shown. */
export function bytesCell({ kind, address }: Row): string {
  return (kind === "instruction" && cells.value.byAddress.get(address)) || cells.value.blank;
}

const wanted = computed(() => (showsBytes.value ? code.value?.facts.address : undefined));

effect(() => {
  const [client, address] = [opened.value?.client, wanted.value];
  let isWanted = true;
  if (!client || address === undefined) encodings.value = [];
  else
    client.encodings(address).then((found) => {
      if (isWanted) encodings.value = found;
    }, report);
  return () => {
    isWanted = false;
  };
});
