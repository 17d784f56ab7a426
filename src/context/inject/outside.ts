import type { Project } from "../projects/index.ts";
import { believedText, isNews, showsPart, showsWhole, sinceOldText } from "./belief.ts";
import { type Differ, namedOnly, type Revision, shortestForm, type Viewpoint } from "./delta.ts";
import type { Entry } from "./markup.ts";
import { baseName, mentions } from "./mentions.ts";
import type { Sighting } from "./sightings.ts";

/** With more changes than this, only files that the conversation names are looked for in it. */
const MAX_SEARCHED_BY_TEXT = 50;
/** A shorter text could be any file's. */
const LEAST_RECOGNISABLE_TEXT = 80;
const REMOVES = /(?:^|[\s;&|(])(?:rm|mv|unlink)\s|^\w*(?:delete|remove|rename|move)|\*\*\* (?:Delete File|Move to):/i;

/** The model knows what the conversation shows, so it hears only of changes to that text which were made outside. */
export function outsideViewpoint(project: Project, sightings: readonly Sighting[], changeCount: number): Viewpoint {
  const subjects = [...new Set(sightings.map(({ subject }) => subject))].join("\n");
  const told = new Set(sightings.flatMap((sighting) => [...(sighting.told?.keys() ?? [])]));
  const searchesText = changeCount <= MAX_SEARCHED_BY_TEXT;

  const isAbout = (sighting: Sighting, path: string, oldText = ""): boolean => {
    if (sighting.told) return sighting.told.has(path);
    if (mentions(sighting.subject, path, project)) return true;
    // A paste, or `cat *.ts`.
    const unnamed = sighting.source === "user" || sighting.subject.includes("*");
    return searchesText && unnamed && oldText.length >= LEAST_RECOGNISABLE_TEXT && showsWhole(sighting, oldText);
  };

  /** The file's sightings before an index, under its earlier names too. */
  const sightingsOf = (path: string, oldText: string | undefined, end = sightings.length): Sighting[] => {
    const renaming = sightings.findLastIndex(({ renamed }, at) => at < end && renamed?.has(path));
    const from = sightings[renaming]?.renamed?.get(path);
    const own = sightings.slice(Math.max(renaming, 0), end).filter((sighting) => isAbout(sighting, path, oldText));
    return from === undefined ? own : [...sightingsOf(from, oldText, renaming), ...own];
  };

  return {
    holds: () => true,
    concerns({ path, from = path }) {
      return searchesText || told.has(from) || (subjects.includes(baseName(from)) && mentions(subjects, from, project));
    },
    describe(revision, differ) {
      const { path, from = path, oldText } = revision;
      const about = sightingsOf(from, oldText);
      const outdated = about.findLastIndex((sighting) => /stale|gone/.test(sighting.told?.get(from) ?? ""));
      const current = about.slice(outdated + 1);
      if (current.length > 0) return describeSighted(revision, current, differ);
      // The model was told that it is gone, and it is back.
      return about[outdated]?.told?.get(path) === "gone" ? shortestForm(revision, undefined) : undefined;
    },
  };
}

function describeSighted(revision: Revision, sightings: readonly Sighting[], differ: Differ): Entry | undefined {
  const { path, before, from, oldText, newText } = revision;
  const isHeld = (text: string | undefined): boolean =>
    sightings.some((sighting) => (text === undefined ? sighting.source === "result" : showsPart(sighting, text)));
  if (from !== undefined || newText === undefined) {
    const lastCall = sightings.findLast(({ source }) => source === "call");
    return isHeld(oldText) && !REMOVES.test(lastCall?.subject ?? "") ? namedOnly(revision) : undefined;
  }

  const sighted = sinceOldText(sightings, oldText, newText);
  const believed = believedText(sighted, oldText, newText);
  if (believed === newText || (believed === undefined && before === undefined)) return undefined;
  const diff = believed === undefined ? undefined : differ(path, believed, newText);
  if (diff === undefined) {
    const shown = sightings.slice(sighted.newFrom).some((sighting) => showsWhole(sighting, newText));
    return isHeld(believed) && !shown ? shortestForm(revision, undefined) : undefined;
  }
  const [header = "", ...hunks] = diff.split(/(?<=\n)(?=@@ )/);
  const news = hunks.filter((hunk) => isNews(hunk, sighted));
  return news.length > 0 ? shortestForm({ ...revision, before: before ?? "" }, header + news.join("")) : undefined;
}
