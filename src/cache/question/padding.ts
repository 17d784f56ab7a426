/** Words that add nothing where they stand. Elsewhere they may: "exactly one", "the any type". */

import { ASKING_WORD, type Rule, rule } from "./rule.ts";

const CONTRACTIONS = [
  rule("can't|cannot|cant", "can not"),
  rule("won't", "will not"),
  rule("(do|does|did|is)nt", "$1 not"),
  rule("([a-z]+)n't", "$1 not"),
  rule(`(${ASKING_WORD}|it|that|there)'s`, "$1 is"),
  rule("whats", "what is"),
  rule("([a-z]+)'re", "$1 are"),
  rule("([a-z]+)'ve", "$1 have"),
  rule("i'm", "i am"),
  rule("i'd", "i would"),
  rule("([^ ]+)'s", "$1"),
];

const GREETING = "(?:hi|hey|hello)(?: there| all| guys)?|ok|okay|so|um|please|pls|sorry|just curious|out of curiosity";
const APOLOGY = "(?:quick|dumb|silly|stupid|basic|simple|noob|newbie|beginner) question(?: but)?|sorry if .{1,40}? but";
const THANKS = "please|pls|thanks(?: in advance| a lot)?|thank you|thx|any (?:ideas?|tips|help|advice)";
const SOMEONE = "(?:you|someone|anyone|somebody|anybody)";
const WONDERING = "i (?:want|need|would like) to (?:know|understand)|i (?:wonder|(?:am|was) wondering)|any idea";

const COURTESIES = [
  rule(`^(?:(?:${APOLOGY}|${GREETING}) )*(?:${APOLOGY}|${GREETING})(?= .)`, ""),
  rule(`(?<=you )please|(?<=. )(?:${THANKS})$`, ""),
  rule(
    `^(?:can|could|would|will) ${SOMEONE} (tell|show|explain|describe|write|give|help|list|suggest|recommend)`,
    "$1",
  ),
  rule("^((?:explain|describe|write) .+) (?:to|for) me$", "$1"),
  rule("^(?:help me(?: to)?|i (?:want|need|would like|am trying) to|i do not) understand", "explain"),
  rule(`^(?:(?:tell|show|teach) me|(?:explain|describe)(?: to me)?) (${ASKING_WORD})`, "$1"),
  rule(`^(?:(?:do|does) ${SOMEONE} know|${WONDERING}|remind me) (${ASKING_WORD})`, "$1"),
  rule("(give|write|show) me", "$1"),
];

const EMPHASIS = [
  rule("really|actually|basically|simply|ever|(?<=(?:i|you|we|to) )(?:just|easily|properly|correctly)", ""),
  rule(`(?<=${ASKING_WORD} (?:is |are )?)exactly|(?<=. )(?:exactly|easily|properly|correctly|effectively)$`, ""),
  rule("(?<!not )(?:so|very|considered)(?= .)(?<=^why .*)", ""),
  rule("(?<=(?:be|become) )more(?= [^ ]+$)", ""),
  rule("together(?<=(?:join|concatenate|combine|merge|add) .*)", ""),
  rule("(?:of all time|in the world|on earth)$(?<=(?:best|worst|favou?rite|most|[a-z]{3}est) .*)", ""),
  rule("all[ -]time(?= (?:best|greatest|worst|favou?rite))", ""),
  rule("(?:and )?why$(?<=^(?:what|which|who) .*)|(?<=differences? )if any", ""),
  rule("the (?:concept|notion) of", ""),
];

export const PADDING: readonly Rule[] = [...CONTRACTIONS, ...COURTESIES, ...EMPHASIS];
