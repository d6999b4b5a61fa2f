/** The roles of an action's inputs and a result's outputs that carry a name. */
export const nameRole = (name: string): string => `name:${name}`;
export const fileRole = (name: string): string => `file:${name}`;
export const asideRole = (name?: string): string => name === undefined ? "aside" : `aside:${name}`;
