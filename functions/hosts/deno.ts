import { lingering } from "./lingering.ts";
import type { Listen } from "./site.ts";

export const listen: Listen = (handler, address) => {
  const server = Deno.serve({ ...address, onListen: () => {} }, lingering(handler));
  return { port: server.addr.port, stop: () => server.shutdown() };
};
