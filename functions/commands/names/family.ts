import type { Command } from "../command.ts";
import { drop } from "./drop.ts";
import { parameter } from "./parameter.ts";
import { recall } from "./recall.ts";
import { store } from "./store.ts";

/** The commands that name values. */
export const COMMANDS: readonly Command[] = [store, recall, drop, parameter];
