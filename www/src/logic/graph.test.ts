import { expect, test } from "vitest";
import { dragged, fitted, zoomed } from "./camera.ts";
import { graphOf, MOST_NODES } from "./graph.ts";
import { layOut } from "./graph-layout.ts";
import { row } from "./testing.ts";

const block = (address: number, successors: number[], slow_path = false) => ({
  address,
  end: address + 1,
  successors,
  slow_path,
});

test("slow paths and blocks with nothing to show are left out, and the edges go past them", () => {
  const blocks = [block(0, [4, 1]), block(1, [3, 2]), block(2, [3]), block(3, []), block(4, [1], true)];
  const rows = [row("statement", 1), row("label", 3), row("statement", 3)];
  const { nodes } = graphOf(blocks, rows, [0, 1, 2], false, 0);
  expect(nodes.map(({ block, rows }) => [block.address, rows])).toEqual([
    [1, [0]],
    [3, [1, 2]],
  ]);
  expect(nodes[0]?.edges).toEqual([{ to: 1, kind: "always" }]);
});

test("a branch's first successor is the way taken", () => {
  const rows = [0, 1, 2].map((address) => row("statement", address));
  const { nodes } = graphOf([block(0, [2, 1]), block(1, [2]), block(2, [])], rows, [0, 1, 2], false, 0);
  expect(nodes[0]?.edges).toEqual([
    { to: 2, kind: "taken" },
    { to: 1, kind: "not-taken" },
  ]);
});

test("blocks that only a hidden slow path sets apart are one node", () => {
  const blocks = [block(0, [2, 1]), block(1, []), block(2, [1], true)];
  const rows = [row("statement", 1), row("instruction", 0), row("instruction", 1)];
  const rowsOfNodes = (slowPaths: boolean) =>
    graphOf(blocks, rows, [0, 1, 2], slowPaths, 0).nodes.map((node) => node.rows);
  expect(rowsOfNodes(false)).toEqual([[0, 1, 2]]);
  expect(rowsOfNodes(true)).toEqual([[1], [0, 2], []]);
});

test("an empty loop ends", () => {
  expect(graphOf([block(0, [1]), block(1, [0])], [], [], false, 0).nodes[0]?.edges).toEqual([
    { to: 0, kind: "always" },
  ]);
});

test("a huge function keeps the blocks around the cursor", () => {
  const all = Array.from({ length: 1000 }, (_, address) => address);
  const graph = graphOf(
    all.map((at) => block(at, [at + 2, at + 1])),
    all.map((at) => row("statement", at)),
    all,
    false,
    600,
  );
  expect([graph.total, graph.nodes.length]).toEqual([1000, MOST_NODES]);
  expect(graph.nodes[MOST_NODES / 2]?.block.address).toBe(600);
});

test("successors are laid out below, side by side, with a path for each edge", () => {
  const { nodes } = layOut([[1, 2], [1], []].map((successors) => ({ width: 100, height: 40, successors })));
  const [top, left, right] = nodes.map(({ x, y }) => ({ x, y }));
  expect(Math.min(left?.y ?? 0, right?.y ?? 0)).toBeGreaterThan((top?.y ?? 0) + 40);
  expect(Math.abs((left?.x ?? 0) - (right?.x ?? 0))).toBeGreaterThan(100);
  expect(nodes.map(({ paths }) => paths.length)).toEqual([2, 1, 0]);
});

test("a tall handler stands beside the rest, and does not stretch its edges", () => {
  const body = [[1], []].map((successors) => ({ width: 100, height: 40, successors }));
  const alone = layOut(body);
  const { nodes } = layOut([...body, { width: 100, height: 900, successors: [] }]);
  expect(nodes.slice(0, 2)).toEqual(alone.nodes);
  expect(nodes[2]?.x).toBeGreaterThanOrEqual(alone.width);
});

test("zooming and pinching keep a point still, and fitting centres", () => {
  const start = { x: 10, y: 10, scale: 1 };
  expect(zoomed(start, 2, { x: 20, y: 10 })).toEqual({ x: 0, y: 10, scale: 2 });
  expect(dragged(start, { x: 30, y: 10 }, { x: 40, y: 10 }, { x: 20, y: 10 })).toEqual({
    x: 0,
    y: 10,
    scale: 2,
  });
  expect(fitted({ width: 200, height: 800 }, { width: 400, height: 400 })).toEqual({
    x: 150,
    y: 0,
    scale: 0.5,
  });
});
