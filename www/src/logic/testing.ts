/** Small listings for tests. */

import type { Row } from "../engine/model.ts";

export function row(kind: Row["kind"], address: number, more: Partial<Row> = {}): Row {
  return { kind, address, spans: [{ kind: "plain", text: kind }], ...more };
}
