/** English has many ways to put the same question. These rules turn each family into one, marked in capitals. */

import { ARTICLE, ASKING_WORD, type Rule, rule } from "./rule.ts";

const GOOD = "(?:best|good|great|nice|recommended)";
const SOUND = `(?:${GOOD}|right|proper|correct|preferred|standard|usual|common|idiomatic|clean(?:est)?|effective|eas(?:y|iest)|simple(?:st)?|quick)`;
const SOME = `(?:(?:some of the|some|any|${ARTICLE}) )?`;
const MEANS = `${SOME}(?:(?:most )?${SOUND} )?(?:ways?|methods?|approach(?:es)?|tricks?|tips?|steps|procedure)`;
const TO_DO = "(?:to|(?:of|for|on)(?= [a-z]+ing(?: |$)))";
const CODE = "(?:function|script|program|code|snippet|query|regex|class|method)";
/** One or two words without an article, such as a language or a tool. */
const NAME = `(?!(?:${ARTICLE}|my|your) )[^ ]+(?: [^ ]+)?`;
/** After these, "with" brings in the verb's other object. */
const TWO_OBJECTS = "(?:replace|compare|swap|substitute|starts?|ends?)";
const HOW_DO = "how (?:do|can|could|would|should)";
const ASKER = "(?:i|me|my)(?: |$)";

const WRITE = [
  rule(
    `^(?:write|create|make|give|show|generate|i need|i want)((?: [^ ]+){0,2} ${CODE}) (?:that|which|${TO_DO})`,
    "WRITE$1 HOW",
  ),
  rule("^(WRITE(?: [^ ]+){0,2}) (?:script|code|snippet) HOW", "$1 program HOW"),
  rule(`^(?:give|show|provide|i need|what (?:is|are)|are there) ${SOME}examples? (?:of|for)`, "EXAMPLE of"),
];

const HOW = [
  // "You" is anyone, unless the asker appears too.
  rule(`your(self)?(?<=^${HOW_DO} you .*)(?<! ${ASKER}.*)(?!.* ${ASKER})`, "MY$1"),
  rule(`(${HOW_DO}|(?<=.)should) you(?!.* ${ASKER})`, "$1 i"),
  rule("MY(self)?", "my$1"),
  rule("(do|does|can|could|would|should|might) (?:we|one)(?! of )", "$1 i"),
  rule("how (?:do|does|can|could|would|should|might) (?:i|someone|a person)(?: go about)?|how (?:i can|to)", "HOW"),
  rule("how (?:can|could|should) (.+?) be ([a-z]+ed)", "HOW $2 $1"),
  rule(`(?:(?:what|which) (?:is |are |(?:would|should) be )?|(?:is|are) there |^)${MEANS} ${TO_DO}`, "HOW"),
  rule(`(?:what (?:is )?the |^)(?:command|syntax) ${TO_DO}`, "HOW"),
  rule("(?:what|which) command (?:(?:do|can|should) i (?:use|run)|is used) to", "HOW"),
  rule("what (?:(?:should|can|do|must) i|i can|to) (?:have to |need to )?do (?:to|for)", "HOW"),
  rule("^i (?:want|need|would like|am trying) to (.+?)(?: (?:HOW(?: do (?:it|that|this))?|how))?$", "HOW $1"),
  rule("^([a-z]+ing .+) (?:HOW(?: do (?:it|that|this))?|how(?: is (?:it|that) done)?)$", "HOW $1"),
  rule("^(?:help me(?: to)?|(?:i )?need help(?= [a-z]+ing ))", "HOW"),
  rule("is it possible to", "can i"),
  rule("is it possible for (.+?) to", "can $1"),
  rule("(?<=^when )is it (?:appropriate|best|better|a good idea) to", "should i"),
  rule("(when|why) (?:to|(?:should|would|do) (?:i|you)) use", "$1 use"),
];

/** "In Python, how …" is "how … in Python", and a name takes any of several prepositions. */
const SETTINGS = [
  rule(`^(?:in|on|with|using) (${NAME}) ((?:HOW|${ASKING_WORD}|should|can|is|does) .+)`, "$2 in $1"),
  rule("^(?!(?:and|but|now|then) )([^ ]+) (HOW .+)", "$2 in $1"),
  rule("^(.+) HOW$", "$1"),
  rule(`^HOW (?:use|tell) (${NAME}) to (.+)`, "HOW $2 in $1"),
  rule(`(?:in|on|using|via|through|with(?<! ${TWO_OBJECTS} .*)) (?![^ ]+ (?:in|on) )(${NAME})$`, "IN $1"),
];

const SETTING = "((?: IN .+)?)$";

const WHAT = [
  rule("^which(?: one)?(?= (?:is|are) )|^which(?= [^ ]+(?: [^ ]+)? (?:is|are|should|do|does|can) )", "what"),
  rule("^what (?:is|are) (?:some|all)(?: of)?(?= (?!IN ).)", "what are"),
  rule(`^(?:suggest|recommend|name|are there) (?:me )?${SOME}${GOOD}`, "what best"),
  rule(`^what ([^ ]+(?: [^ ]+)?) (?:is|are) (?:the )?(${GOOD}|most [^ ]+|[a-z]{3,}est)`, "what $2 $1"),
  rule(`^what (?:is |are )?${SOME}${GOOD}`, "what best"),
  rule("^(?:what is meant by|what do you mean by|(?:what (?:is )?)?(?:the )?(?:meaning|definition) of)", "what is"),
  rule(`^(?:define(?! ${ARTICLE} )|explain(?: to me)?|tell me about|(?:describe|tell me)(?= the ))`, "what is"),
  rule(
    `^what (?:does|do) (.+) mean${SETTING}|^what (?!is |are |does )(.+) (?:is|are|means)${SETTING}`,
    "what is $1$2$3$4",
  ),
  rule(`^what (?:does|do) (?!i |you )(.+) do${SETTING}|^what (?!is )(.+) does${SETTING}`, "PURPOSE $1$2$3$4"),
  rule("^(?:what (?:is |are )?)?(?:the )?(?:(?:main|key|major|basic) )?differen(?:ces?|t) between", "DIFFERENCE"),
  rule("^how (?:does|do|is|are) (.+) (?:differ|different) (?:from|than|to)", "DIFFERENCE $1 and"),
  rule("^how (?:do|are) (.+ and .+) (?:differ|different)", "DIFFERENCE $1"),
  rule(
    `^(?:DIFFERENCE |what is |compare )?(?!HOW|${ASKING_WORD} )(.+?) (?:vs|versus) (.+?)(?: what is the difference| differences?)?$`,
    "DIFFERENCE $1 and $2",
  ),
  rule(`^what (?:is|are) (.+?) (?:used )?for${SETTING}`, "PURPOSE $1$2"),
  rule("^what (?:is|are) (?:the |some )?(?:main )?(?:reasons?|causes?) (?:why|that)|^how come", "why"),
  rule("^what (?:is|are) (?:the |some )?(?:main )?causes? of", "what causes"),
  rule("^what (?:is|are) your (?:opinions?|views?|thoughts|take) (?:on|about|of)", "what do you think about"),
  rule("^what is better (.+) or (.+)", "BETTER $1 and $2"),
  rule("^(?:how does it feel(?: like)?|what does it feel like|what is it like)(?: to)?", "EXPERIENCE"),
  rule("^what do you think of", "what do you think about"),
  rule("^what (?:will|would) happen", "what happens"),
  rule("^(?:what (?:is )?)?(?:the )?(?:purpose|use|point|role) of", "PURPOSE"),
];

export const FRAMES: readonly Rule[] = [...WRITE, ...HOW, ...SETTINGS, ...WHAT];
