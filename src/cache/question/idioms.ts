/** Turns of phrase that have a one-word form. They are read after the frames. */

import { ARTICLE, type Rule, rule } from "./rule.ts";

/** The verb and its particle, with or without the object between them. */
function phrasal(verbs: string, particle: string, meaning: string): Rule[] {
  return [
    rule(`(HOW|^)( ?)(?:${verbs}) (?:${particle})`, `$1$2${meaning}`),
    rule(`(HOW|^)( ?)(?:${verbs}) (.+) (?:${particle})(?=$| IN )`, `$1$2${meaning} $3`),
  ];
}

const ACTIONS = [
  ...phrasal("turn|switch", "on", "enable"),
  ...phrasal("turn|switch", "off", "disable"),
  ...phrasal("throw", "away", "discard"),
  ...phrasal("add", "up", "sum"),
  rule("(set|back|look|clean) up", "$1up"),
  rule("roll back", "rollback"),
  rule("wait on", "wait for"),
  rule("get rid of", "remove"),
  rule("(?:loop|iterate|looping|iterating) (?:over|through)", "iterate"),
  rule("HOW (?:find|figure|work) out", "HOW determine"),
  rule("HOW (?:search|look) for", "HOW find"),
  rule("HOW (?:deal|cope) with", "HOW handle"),
  rule("HOW (?:protect|guard|defend) against", "HOW prevent"),
  rule("HOW (?:tell|know|see|test|detect|determine|verify) (?:if|whether)", "HOW check if"),
  rule("HOW (?:find|calculate|compute) (the|my)", "HOW determine $1"),
  rule("HOW (?:turn|change|make) (.+) into", "HOW convert $1 to"),
  rule("HOW (?:get|become|be) better (?:at|in)", "HOW improve"),
  rule("HOW get over", "HOW overcome"),
  rule("HOW get started (?:with|in|on)", "HOW start"),
  rule("HOW change the name of", "HOW rename"),
  rule("HOW make (.+) (?:run )?faster", "HOW speed up $1"),
  rule(`HOW (?:make|create|take|do|perform) ${ARTICLE} (copy|backup|clone) of`, "HOW $1"),
  rule("HOW (?:make|do|perform|issue)((?: [^ ]+){0,3} requests?)", "HOW send$1"),
  rule("(?:HOW count|HOW (?:get|determine))(?: the)? number of", "HOW count"),
  // What is taken from a thing was in it.
  rule("(HOW (?:remove|delete|drop|strip|trim|get|extract) (?!.* to ).+) from", "$1 of"),
];

const NOUNS = [
  rule("(outside|inside) of", "$1"),
  rule("every(?= (?!IN ).)", "all"),
  rule("regular expressions?", "regex"),
  rule("symbolic links?", "symlink"),
  rule("(?:vs|visual studio) code", "vscode"),
  rule("(file|user|host) (names?)", "$1$2"),
  rule("(advantages?|disadvantages?|benefits?|drawbacks?|pros|cons|PURPOSE) (of )?using", "$1 $2"),
  rule("(?:just |only )one|a single", "one"),
  rule("(?:includes|has)(?<=(?:if|whether) .+)", "contains"),
  // The number of lines is not a line number.
  rule("number of", "COUNT"),
];

export const IDIOMS: readonly Rule[] = [...ACTIONS, ...NOUNS];
