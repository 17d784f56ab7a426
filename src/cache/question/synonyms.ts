/** Which words say the same. Any word that is not listed here counts, as itself. */

import { stem } from "./stem.ts";

function groups(text: string): string[][] {
  return text.split(",").map((group) => group.trim().split(" "));
}

const SAME_WORDS = groups(`
  to into, in inside within, if whether, was were, will would, can could, has have, is are, do does, multiple several,
  someone somebody, anyone anybody, everyone everybody, person people, woman women, man men,
  javascript js, typescript ts, postgresql postgres, go golang, mongodb mongo, kubernetes k8s,
  node nodejs, vue vuejs, react reactjs, integer int, boolean bool,
  directory folder dir, dictionary dict, repository repo, database db, application app, element item, character char,
  regex regexp, configuration config, argument arg, parameter param, environment env, documentation docs, library lib,
  index indices, maximum max, minimum min, unique distinct, asynchronous async, synchronous sync, information info,
  largest biggest, larger bigger, large big, latest newest, faster quicker, hard difficult,
  advantage benefit, disadvantage drawback downside, substitute replacement, problem trouble,
  importance significance, impact effect, child children kid, smart intelligent, rich wealthy, cheap inexpensive,
  website site, photo picture photograph, movie film, phone smartphone, buy purchase, math maths mathematics,
  favorite favourite, color colour, behavior behaviour, center centre, flavor flavour, gray grey, license licence`);

const NAMES = new Map(SAME_WORDS.flatMap((words) => words.map((word) => [word, words[0] ?? word])));

/** The one name of a word that has several. */
export function usualName(word: string): string | undefined {
  return NAMES.get(word);
}

/**
 * These hold only for what the asker wants to do: as names of methods, `remove` and `delete` differ. Nor do they chain:
 * to get logs is to view them, and to view them is to display them, but getting an image is not displaying it.
 */
const SAME_ACTIONS = groups(`
  create make generate, create make define, create declare, create make setup, create make implement, write implement,
  setup configure, delete remove erase drop, remove discard, remove uninstall, remove eliminate, clear empty, clear clean, trim strip,
  remove strip, get obtain retrieve fetch access, get extract, get read access, read load, get determine check see view,
  get list, show display view see list, print display show, print output, find locate, find determine, find identify,
  find detect, check verify, validate verify, calculate compute determine, convert transform, convert cast,
  change modify alter edit, update upgrade, set assign, set specify, add append, add insert, replace substitute,
  copy duplicate clone, merge combine, combine join concatenate, sort order, save store persist, save write,
  undo revert, rollback revert undo, restore recover, fix resolve solve repair, debug troubleshoot, catch handle,
  throw raise, iterate loop traverse, run execute, call invoke, start launch, start begin, restart reboot, kill terminate,
  exit quit, stop quit, sleep pause wait, enable activate, enable allow, disable deactivate, prevent avoid, prevent stop,
  limit restrict, increase raise boost, decrease reduce lower, improve enhance, unzip extract decompress unpack,
  plot draw, choose pick select, use utilize, learn study, earn make, overcome beat combat, become be, get be,
  stay remain keep`).map((verbs) => verbs.map(stem));

const ACTIONS = new Set(SAME_ACTIONS.flat());

/** Both take stems. */
export function isSameAction(a: string, b: string): boolean {
  return a === b || SAME_ACTIONS.some((verbs) => verbs.includes(a) && verbs.includes(b));
}

export function hasSynonyms(verb: string): boolean {
  return ACTIONS.has(verb);
}
