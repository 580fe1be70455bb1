/** The arithmetic of panning and zooming. */

import type { Point } from "./graph-layout.ts";

/** The content is scaled about its top left corner, which is then put at x, y. */
export interface Camera extends Point {
  scale: number;
}

interface Size {
  width: number;
  height: number;
}

const limited = (scale: number): number => Math.min(2, Math.max(0.03, scale));

/** Zooms so that what is under `fixed` stays there. */
export function zoomed(camera: Camera, factor: number, fixed: Point): Camera {
  const scale = limited(camera.scale * factor);
  const ratio = scale / camera.scale;
  return { scale, x: fixed.x - (fixed.x - camera.x) * ratio, y: fixed.y - (fixed.y - camera.y) * ratio };
}

export function fitted(content: Size, frame: Size): Camera {
  const scale = limited(Math.min(1, frame.width / content.width, frame.height / content.height));
  return {
    scale,
    x: (frame.width - content.width * scale) / 2,
    y: (frame.height - content.height * scale) / 2,
  };
}

/** Follows one pointer as it moves, and pinches if `other` is down too. */
export function dragged(camera: Camera, from: Point, to: Point, other?: Point): Camera {
  if (!other) return { ...camera, x: camera.x + to.x - from.x, y: camera.y + to.y - from.y };
  const distance = (point: Point): number => Math.max(1, Math.hypot(point.x - other.x, point.y - other.y));
  return zoomed(camera, distance(to) / distance(from), other);
}
