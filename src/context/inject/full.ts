import { namedOnly, shortestForm, type Viewpoint } from "./delta.ts";
import type { Injection } from "./injections.ts";

/** The model has a baseline, so it hears of every change: as a diff where it holds the base, else as the whole file. */
export function fullViewpoint(injections: readonly Injection[]): Viewpoint {
  const sinceBaseline = injections.slice(injections.findLastIndex(({ kind }) => kind === "baseline"));
  const told = new Map(sinceBaseline.flatMap((injection) => injection.told));
  const holds = (path: string): boolean => told.get(path) === "whole" || told.get(path) === "diff";
  return {
    holds,
    concerns: () => true,
    describe(revision, differ) {
      const { path, from, oldText, newText } = revision;
      if (from !== undefined || newText === undefined) return namedOnly(revision);
      return shortestForm(revision, oldText !== undefined && holds(path) ? differ(path, oldText, newText) : undefined);
    },
  };
}
