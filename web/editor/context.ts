import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { Session } from "./session/session.ts";

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  const session = useContext(SessionContext);
  if (session === undefined) {
    throw new TypeError("This component belongs inside the editor.");
  }
  return session;
}
