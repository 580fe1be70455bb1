/** Turns a listing's blocks into the nodes of a control-flow graph. */

import type { Block, Row } from "../engine/model.ts";

/** Laying out more than this takes seconds, and cannot be read. */
export const MOST_NODES = 150;

export interface GraphNode {
  block: Block;
  /** Indices of the listing's rows. */
  rows: number[];
  /** Indices of other nodes. After a condition, each says whether it is the branch taken. */
  edges: { to: number; kind: "taken" | "not-taken" | "always" }[];
}

export interface Graph {
  nodes: GraphNode[];
  /** How many blocks there would be without the limit. */
  total: number;
}

function blockIndexAt(blocks: Block[], address: number): number {
  let [low, high] = [0, blocks.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if ((blocks[middle]?.address ?? 0) <= address) low = middle;
    else high = middle;
  }
  return low;
}

/** Joins blocks that only a hidden branch, such as a stack check's, sets apart. Updates `endsOf`. */
function joinRuns(nodes: GraphNode[], endsOf: Map<GraphNode, GraphNode[]>, rows: Row[]): GraphNode[] {
  const entries = new Map<GraphNode, number>();
  for (const end of [...endsOf.values()].flat()) entries.set(end, (entries.get(end) ?? 0) + 1);
  const runs: GraphNode[] = [];
  for (const node of nodes) {
    const run = runs.at(-1);
    const ends = run && endsOf.get(run);
    const isLabelled = rows[node.rows[0] ?? -1]?.kind === "label";
    if (run && ends?.length === 1 && ends[0] === node && entries.get(node) === 1 && !isLabelled) {
      for (const index of node.rows) run.rows.push(index);
      endsOf.set(run, endsOf.get(node) ?? []);
    } else runs.push(node);
  }
  // A statement stands above its instructions, which may start in an earlier block.
  for (const run of runs) run.rows.sort((a, b) => a - b);
  return runs;
}

/** Blocks that show nothing but a label are passed through. A large function keeps the part around `near`. */
export function graphOf(
  blocks: Block[],
  rows: Row[],
  shown: number[],
  slowPaths: boolean,
  near: number,
): Graph {
  const all = blocks.map((block): GraphNode => ({ block, rows: [], edges: [] }));
  for (const index of shown) all[blockIndexAt(blocks, rows[index]?.address ?? 0)]?.rows.push(index);
  const byAddress = new Map(all.map((node) => [node.block.address, node]));
  const next = ({ block }: GraphNode): GraphNode[] =>
    block.successors
      .flatMap((address) => byAddress.get(address) ?? [])
      .filter((node) => slowPaths || !node.block.slow_path);
  const isPassed = (node: GraphNode): boolean =>
    node.rows.every((index) => rows[index]?.kind === "label") &&
    next(node).length === 1 &&
    next(node).every(({ block }) => block.address > node.block.address);
  const endOf = (successor: GraphNode): GraphNode => {
    let end = successor;
    while (isPassed(end)) end = next(end)[0] ?? end;
    return end;
  };

  const drawn = all.filter((node) => (slowPaths || !node.block.slow_path) && !isPassed(node));
  // Both ways of a branch that became an expression, such as `a ?? b`, have one end.
  const endsOf = new Map(drawn.map((node) => [node, [...new Set(next(node).map(endOf))]]));
  const kept = joinRuns(drawn, endsOf, rows);
  const middle = kept.findLastIndex(({ block }) => block.address <= near);
  const first = Math.max(0, Math.min(middle - MOST_NODES / 2, kept.length - MOST_NODES));
  const nodes = kept.slice(first, first + MOST_NODES);
  const numbers = new Map(nodes.map((node, number) => [node, number]));
  for (const node of nodes) {
    const ends = endsOf.get(node) ?? [];
    ends.forEach((end, order) => {
      const to = numbers.get(end);
      const kind = ends.length !== 2 ? "always" : order === 0 ? "taken" : "not-taken";
      if (to !== undefined) node.edges.push({ to, kind });
    });
  }
  return { nodes, total: kept.length };
}
