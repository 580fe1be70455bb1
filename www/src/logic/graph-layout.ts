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

export function layOut(shapes: Shape[]): Layout {
  const graph = new Graph({ multigraph: true });
  const ranker = shapes.length > 50 ? "tight-tree" : "network-simplex";
  graph.setGraph({ nodesep: 28, ranksep: 36, edgesep: 14, marginx: 24, marginy: 24, ranker });
  for (const [from, { width, height }] of shapes.entries()) graph.setNode(`${from}`, { width, height });
  for (const [from, { successors }] of shapes.entries())
    for (const [order, to] of successors.entries()) graph.setEdge(`${from}`, `${to}`, {}, `${order}`);
  layout(graph);
  const nodes = shapes.map(({ width, height, successors }, from) => {
    const { x, y } = graph.node(`${from}`);
    const paths = successors.map((to, order): Point[] => graph.edge(`${from}`, `${to}`, `${order}`).points);
    return { x: x - width / 2, y: y - height / 2, paths };
  });
  return { width: graph.graph().width ?? 0, height: graph.graph().height ?? 0, nodes };
}
