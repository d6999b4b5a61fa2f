import { lingering } from "./lingering.ts";
import type { Handler, Listen } from "./site.ts";

/** The part of Bun's API that is used here. */
declare const Bun: {
  serve(options: {
    hostname: string;
    port: number;
    fetch: Handler;
    idleTimeout: number;
    maxRequestBodySize: number;
    development: boolean;
  }): { port: number; stop(): Promise<void> };
};

export const listen: Listen = (handler, address) => {
  const server = Bun.serve({
    ...address,
    fetch: lingering(handler),
    development: false,
    // A run may be silent for long, and the routes keep their own limits on bodies.
    idleTimeout: 0,
    maxRequestBodySize: Number.MAX_SAFE_INTEGER,
  });
  return { port: server.port, stop: () => server.stop() };
};
