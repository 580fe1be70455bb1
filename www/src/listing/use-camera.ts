import { type Signal, useSignal } from "@preact/signals";
import { useRef } from "preact/hooks";
import { type Camera, dragged, zoomed } from "../logic/camera.ts";
import type { Point } from "../logic/graph-layout.ts";
import { closeCard } from "../state/overlays.ts";

/** A pointer that moves less than this is clicking. */
const SLACK = 4;

interface CameraControls {
  camera: Signal<Camera>;
  handlers: Record<string, (event: never) => void>;
}

/** Dragging and the wheel pan. Pinching, or the wheel with Ctrl, zooms. */
export function useCamera(): CameraControls {
  const camera = useSignal<Camera>({ x: 0, y: 0, scale: 1 });
  const pointers = useRef(new Map<number, Point>()).current;
  const frameOf = (event: Event): Element => event.currentTarget as Element;
  const pointOf = (event: MouseEvent): Point => {
    const { left, top } = frameOf(event).getBoundingClientRect();
    return { x: event.clientX - left, y: event.clientY - top };
  };
  const release = (event: PointerEvent): void => void pointers.delete(event.pointerId);
  const handlers = {
    onPointerDown: (event: PointerEvent): void => void pointers.set(event.pointerId, pointOf(event)),
    onPointerUp: release,
    onPointerCancel: release,
    onPointerMove(event: PointerEvent): void {
      const [from, to] = [pointers.get(event.pointerId), pointOf(event)];
      if (!from || event.buttons === 0) return;
      if (!frameOf(event).hasPointerCapture(event.pointerId)) {
        if (Math.hypot(to.x - from.x, to.y - from.y) < SLACK) return;
        frameOf(event).setPointerCapture(event.pointerId);
      }
      const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
      camera.value = dragged(camera.value, from, to, other);
      pointers.set(event.pointerId, to);
    },
    onWheel(event: WheelEvent): void {
      event.preventDefault();
      closeCard();
      const { deltaX: x, deltaY: y } = event;
      camera.value =
        event.ctrlKey || event.metaKey
          ? zoomed(camera.value, Math.exp(-Math.max(-30, Math.min(30, y)) / 120), pointOf(event))
          : dragged(camera.value, { x, y }, { x: 0, y: 0 });
    },
  };
  return { camera, handlers };
}
