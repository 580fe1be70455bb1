/** The tree's filter, which of its nodes are open, and the one to bring into view. */

import { batch, computed, effect, signal, untracked } from "@preact/signals";
import type { Query } from "../engine/model.ts";
import { code, cursor, dart } from "./code.ts";
import { adjust, pane } from "./navigation.ts";
import { report } from "./overlays.ts";
import { opened } from "./session.ts";

export const treeFilter = signal("");
/** Nodes start closed without a filter, and open with one. */
const openNodes = signal<number[]>([]);
const closedNodes = signal<number[]>([]);
const isFiltered = computed(() => treeFilter.value.trim() !== "");
const toggled = computed(() => (isFiltered.value ? closedNodes : openNodes));

export const treeQuery = computed(
  (): Query => ({ list: "tree", text: treeFilter.value, toggled: toggled.value.value }),
);
export const nodeToShow = signal<{ node: number } | undefined>(undefined);

export function filterTree(text: string): void {
  batch(() => {
    treeFilter.value = text;
    closedNodes.value = [];
    if (!isFiltered.value && nodeToShow.value) nodeToShow.value = { ...nodeToShow.value };
  });
}

export function isOpen(node: number): boolean {
  return toggled.value.value.includes(node) !== isFiltered.value;
}

export function toggleNode(node: number): void {
  const nodes = toggled.value;
  nodes.value = nodes.value.includes(node)
    ? nodes.value.filter((other) => other !== node)
    : [...nodes.value, node];
}

function reveal(node: number, toOpen: number[]): void {
  batch(() => {
    openNodes.value = [...new Set([...openNodes.value, ...toOpen])];
    nodeToShow.value = { node };
  });
}

/** Opens a package or a library in the tree. `above` are the nodes that it is in. */
export function showNode(node: number, above: number[] = []): void {
  filterTree("");
  reveal(node, [node, ...above]);
  adjust({ list: "functions" });
  pane.value = "browse";
}

effect(() => {
  if (!opened.value) return;
  untracked(() => {
    nodeToShow.value = undefined;
    openNodes.value = [];
    filterTree("");
  });
});

/** The tree follows the listing once that has been painted. */
const AFTER_LISTING_MS = 60;
const addressOnShow = computed(() => code.value?.facts.address);

effect(() => {
  const address = addressOnShow.value;
  // The tree has merged code under its first name, which can be far from the file that is being read.
  const isPassing = dart.peek() && !cursor.peek().jumped && code.peek()?.facts.aliases.length;
  if (address === undefined || isPassing) return undefined;
  const follow = (): void => {
    const path = opened.value?.client.treePath(address);
    path?.then(([node, ...above]) => node !== undefined && reveal(node, above), report);
  };
  const timer = setTimeout(follow, AFTER_LISTING_MS);
  return () => clearTimeout(timer);
});
