import type { Listen } from "./site.ts";

export const listen: Listen = (handler, address) => {
  const server = Deno.serve({ ...address, onListen: () => {} }, (request) => handler(request));
  return { port: server.addr.port, stop: () => server.shutdown() };
};
