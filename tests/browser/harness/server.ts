import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import sirv from "sirv";

const SUB_PATH = "/some/sub-path/";

/** A plain static host on loopback. */
export interface Host {
  /** The address of the served folder, which is not the origin's root. */
  url: string;
  /** The path of each request that arrived, relative to `url` when it is under it. */
  requests: string[];
  /** Serves another folder from now on, as a deployment would. `wasmType` is what it calls a module. */
  deploy(folder: string, wasmType?: string): void;
  /** Stops answering. Unlike a browser's emulation of being offline, this holds for service workers too. */
  stop(): Promise<void>;
}

export async function host(folder: string): Promise<Host> {
  let serve = sirv(folder, { dev: true });
  const requests: string[] = [];
  const server = createServer((request, response) => {
    const path = request.url ?? "";
    if (path.startsWith(SUB_PATH)) {
      requests.push(path.slice(SUB_PATH.length));
      request.url = path.slice(SUB_PATH.length - 1);
      serve(request, response);
    } else {
      requests.push(path);
      response.writeHead(404).end();
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${SUB_PATH}`,
    requests,
    deploy(next: string, wasmType = "application/wasm"): void {
      serve = sirv(next, {
        dev: true,
        setHeaders: (response, path) =>
          path.endsWith(".wasm") && response.setHeader("Content-Type", wasmType),
      });
    },
    stop: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
