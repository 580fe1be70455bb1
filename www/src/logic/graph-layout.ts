/** Places a graph's nodes and routes its edges. It runs in the worker. */

import { Graph, layout } from "@dagrejs/dagre";

export interface Point {
  x: number;
  y: number;
}

export interface Shape {
  width: number;
  height: number;
  successors: number[];
}

export interface Layout {
  width: number;
  height: number;
  /** For each shape, its top left corner and the path to each successor. */
  nodes: (Point & { paths: Point[][] })[];
}

/** The sets of shapes that edges connect. Nothing leads to an exception handler, so it often has its own. */
function partsOf(shapes: Shape[]): number[][] {
  let parts = shapes.map((_, index) => index);
  for (const [from, { successors }] of shapes.entries())
    for (const to of successors) {
      const [kept, merged] = [parts[from] ?? from, parts[to]];
      parts = parts.map((part) => (part === merged ? kept : part));
    }
  return [...new Set(parts)].map((part) => [...parts.keys()].filter((index) => parts[index] === part));
}

/** Parts are laid out one by one, left to right: together they would share ranks, and stretch each other. */
export function layOut(shapes: Shape[]): Layout {
  const whole: Layout = { width: 0, height: 0, nodes: [] };
  for (const part of partsOf(shapes)) {
    const members = [...shapes.entries()].filter(([index]) => part.includes(index));
    const graph = new Graph({ multigraph: true });
    const ranker = members.length > 50 ? "tight-tree" : "network-simplex";
    graph.setGraph({ nodesep: 28, ranksep: 36, edgesep: 14, marginx: 24, marginy: 24, ranker });
    for (const [from, { width, height }] of members) graph.setNode(`${from}`, { width, height });
    for (const [from, { successors }] of members)
      for (const [order, to] of successors.entries()) graph.setEdge(`${from}`, `${to}`, {}, `${order}`);
    layout(graph);
    const moved = ({ x, y }: Point): Point => ({ x: x + whole.width, y });
    for (const [from, { width, height, successors }] of members) {
      const { x, y } = moved(graph.node(`${from}`));
      const paths = successors.map((to, order): Point[] =>
        graph.edge(`${from}`, `${to}`, `${order}`).points.map(moved),
      );
      whole.nodes[from] = { x: x - width / 2, y: y - height / 2, paths };
    }
    whole.width += graph.graph().width ?? 0;
    whole.height = Math.max(whole.height, graph.graph().height ?? 0);
  }
  return whole;
}
