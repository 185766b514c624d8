// The pages, and what they bring to each other. docs/hmi.md describes a page's keys.
import { isAtWork, store } from "./store.js";

export const pages = [];
export const addPage = (page) => pages.push(page);

/** What the pages give under a key, such as `kinds`, for one name. */
export const brought = (key, name) => pages.findLast((page) => page[key]?.[name])?.[key][name];

export const link = (...parts) => `#/${parts.map(encodeURIComponent).join("/")}`;
export const go = (...parts) => (location.hash = link(...parts));

/** Unless its page says otherwise, a unit is taken to be moving product whenever it is at work. */
export function canBeStopped(unit) {
  const state = store.states[unit];
  return brought("kinds", state.kind)?.stoppable?.(state) ?? isAtWork(state);
}

export function linkToUnit(unit) {
  const page = brought("kinds", store.states[unit]?.kind)?.page;
  return page && link(page, unit);
}
