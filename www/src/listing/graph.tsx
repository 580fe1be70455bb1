/** A function as a control-flow graph. */

import { useSignalEffect } from "@preact/signals";
import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Client } from "../engine/client.ts";
import type { Row } from "../engine/model.ts";
import { fitted, zoomed } from "../logic/camera.ts";
import { counted, textOf } from "../logic/format.ts";
import { type Graph, graphOf } from "../logic/graph.ts";
import type { Layout, Point, Shape } from "../logic/graph-layout.ts";
import { rowAfterKey } from "../logic/scrolling.ts";
import * as state from "../state/code.ts";
import { destination } from "../state/navigation.ts";
import { useAnswer } from "../ui/hooks.ts";
import { IconButton } from "../ui/icon.tsx";
import { onCodeKey } from "./keys.ts";
import { clickRow, LINE_HEIGHT, RowText, rowClass } from "./row.tsx";
import { useCamera } from "./use-camera.ts";

/** In pixels, for the widest of the usual monospaced fonts. */
const CHARACTER_WIDTH = 7.55;
const MOST_COLUMNS = 90;
const ZOOM_STEP = 1.3;

interface Drawing extends Graph {
  rows: Row[];
  shapes: Shape[];
  layout: Layout;
}

async function draw(client: Client): Promise<Drawing> {
  const [rows, blocks] = [state.rows.value, state.code.value?.listing.blocks ?? []];
  const near = state.cursorRow.value?.address ?? 0;
  const graph = graphOf(blocks, rows, state.shown.value, state.view.value === "instructions", near);
  const columns = (row?: Row): number =>
    textOf(row?.spans).length + (row?.comment ? textOf(row.comment).length + 4 : 0);
  const shapes = graph.nodes.map((node) => {
    const widest = node.rows.reduce((most, index) => Math.max(most, columns(rows[index])), 4);
    return {
      width: Math.ceil((Math.min(widest, MOST_COLUMNS) + 3) * CHARACTER_WIDTH) + 20,
      height: Math.max(1, node.rows.length) * LINE_HEIGHT + 10,
      successors: node.edges.map(({ to }) => to),
    };
  });
  return { ...graph, rows, shapes, layout: await client.layOut(shapes) };
}

/** Rounds the corners of a line through the points. */
function curve(points: Point[]): string {
  const steps = points.map(({ x, y }, index) => {
    const next = points[index + 1];
    if (index === 0 || !next) return `${index === 0 ? "M" : "L"}${x} ${y}`;
    return `Q${x} ${y} ${(x + next.x) / 2} ${(y + next.y) / 2}`;
  });
  return steps.join("");
}

function Edges({ drawing: { nodes, layout } }: { drawing: Drawing }): JSX.Element {
  return (
    <svg width={layout.width} height={layout.height} aria-hidden="true">
      {["always", "taken", "not-taken"].map((kind) => (
        <marker
          key={kind}
          id={`to-${kind}`}
          class={kind}
          refX="6"
          refY="3"
          markerWidth="6"
          markerHeight="6"
          orient="auto"
        >
          <path d="M0 0l6 3-6 3z" />
        </marker>
      ))}
      {nodes.flatMap(({ edges }, from) =>
        edges.map(({ kind }, order) => (
          <path
            key={`${from} ${order}`}
            class={`edge ${kind}`}
            d={curve(layout.nodes[from]?.paths[order] ?? [])}
            marker-end={`url(#to-${kind})`}
          />
        )),
      )}
    </svg>
  );
}

function Blocks({ drawing: { nodes, rows, shapes, layout } }: { drawing: Drawing }): JSX.Element {
  const [lit, picked, selected] = [
    state.lit.value,
    state.pickedSpan.value,
    new Set(state.selectedRows.value),
  ];
  const drawRow = (index: number): JSX.Element | undefined => {
    const row = rows[index];
    return (
      row && (
        <div
          key={index}
          {...{
            class: rowClass(row, selected.has(row)),
            onClick: (event: MouseEvent) => clickRow(event, row, index),
          }}
        >
          <RowText {...{ row, index, lit, picked }} isOpen={state.openFolds.value.has(index)} />
        </div>
      )
    );
  };
  const blocks = nodes.map((node, number) => {
    const { x, y, width, height } = { ...layout.nodes[number], ...shapes[number] };
    const style = { left: `${x}px`, top: `${y}px`, width: `${width}px`, height: `${height}px` };
    return (
      <div key={node.block.address} class={node.block.slow_path ? "block slow" : "block"} style={style}>
        {node.rows.map(drawRow)}
      </div>
    );
  });
  return <>{blocks}</>;
}

export function GraphView(): JSX.Element {
  const { value: drawing, error } = useAnswer(draw, [state.shown.value, destination.value]);
  const [frame, sheet] = [useRef<HTMLDivElement>(null), useRef<HTMLDivElement>(null)];
  const { camera, handlers } = useCamera();
  const size = () => ({ width: frame.current?.clientWidth ?? 0, height: frame.current?.clientHeight ?? 0 });
  const zoom = (factor: number): void => {
    camera.value = zoomed(camera.value, factor, { x: size().width / 2, y: size().height / 2 });
  };
  const showAll = (): void => {
    if (drawing) camera.value = fitted(drawing.layout, size());
  };
  // Moving the camera draws nothing again.
  useSignalEffect(() => {
    const { x, y, scale } = camera.value;
    if (sheet.current) sheet.current.style.transform = `translate(${x}px, ${y}px) scale(${scale})`;
  });

  const showCursor = (always: boolean): void => {
    const index = state.shown.value[state.position.value] ?? 0;
    const number = Math.max(0, drawing?.nodes.findIndex(({ rows }) => rows.includes(index)) ?? 0);
    const [node, place, shape] = [
      drawing?.nodes[number],
      drawing?.layout.nodes[number],
      drawing?.shapes[number],
    ];
    if (!node || !place || !shape) return;
    const [{ x, y, scale }, { width, height }] = [camera.value, size()];
    const middle = (place.x + shape.width / 2) * scale;
    const top = (place.y + Math.max(0, node.rows.indexOf(index)) * LINE_HEIGHT) * scale;
    const isInView =
      x + middle > 0 && x + middle < width && y + top > 0 && y + top < height - 2 * LINE_HEIGHT;
    if (always || !isInView)
      camera.value = { scale, x: width / 2 - middle, y: Math.min(0, height / 3 - top) };
  };
  useLayoutEffect(() => showCursor(true), [state.code.value?.facts.address, drawing?.nodes.length]);
  useLayoutEffect(() => showCursor(false), [state.cursor.value, drawing]);

  const onKeyDown = (event: KeyboardEvent): void => {
    const factor = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP }[event.key];
    if (factor && !event.ctrlKey && !event.metaKey) zoom(factor);
    else if (event.key === "0") showAll();
    else onCodeKey(event, rowAfterKey(event.key, state.position.value, state.shown.value.length, 20));
  };
  const widget = {
    id: "code",
    role: "application",
    "aria-label": "Control-flow graph",
    tabIndex: 0,
    onKeyDown,
  } as const;
  return (
    <div class="graph-frame">
      <div ref={frame} class={`graph mono view-${state.view.value}`} {...widget} {...handlers}>
        <div ref={sheet} class="graph-sheet">
          {drawing && <Edges drawing={drawing} />}
          {drawing && <Blocks drawing={drawing} />}
        </div>
      </div>
      {!drawing && <p class={error ? "placeholder error" : "placeholder late"}>{error ?? "Laying out…"}</p>}
      <div class="graph-tools">
        {drawing && drawing.total > drawing.nodes.length && (
          <span>
            The {drawing.nodes.length} of {counted(drawing.total, "block")} around the cursor
          </span>
        )}
        <span class="legend taken">taken</span>
        <span class="legend not-taken">not taken</span>
        <IconButton icon="minus" label="Zoom out" shortcut="-" onClick={() => zoom(1 / ZOOM_STEP)} />
        <IconButton icon="plus" label="Zoom in" shortcut="+" onClick={() => zoom(ZOOM_STEP)} />
        <IconButton icon="fit" label="Fit the graph" shortcut="0" onClick={showAll} />
      </div>
    </div>
  );
}
