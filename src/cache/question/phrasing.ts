/** English has many ways to put the same question. These rules turn each family into one, marked in capitals. */

type Rule = readonly [pattern: RegExp, replacement: string];

/** The pattern matches whole tokens. */
function rule(pattern: string, replacement: string): Rule {
  return [new RegExp(`(?<![^ ])(?:${pattern})(?![^ ])`, "g"), replacement];
}

const ASKING_WORD = "(?:how|what|why|when|where|which|who)";
const SOUND = "(?:best|good|right|proper|correct|recommended|standard|usual|idiomatic|easy|easiest|simple|simplest)";
const ARTICLE = "(?:a|an|the)";
/** One or two words without an article, such as a language or a tool. */
const NAME = `(?!(?:${ARTICLE}|my|your) )[^ ]+(?: [^ ]+)?`;
/** After these, "with" brings in the verb's other object. */
const TWO_OBJECTS = "(?:replace|compare|swap|substitute|starts?|ends?)";

const CONTRACTIONS = [
  rule("can't|cannot", "can not"),
  rule("won't", "will not"),
  rule("([a-z]+)n't", "$1 not"),
  rule(`(${ASKING_WORD}|it|that|there)'s`, "$1 is"),
  rule("whats", "what is"),
  rule("([a-z]+)'re", "$1 are"),
  rule("([a-z]+)'ve", "$1 have"),
  rule("i'm", "i am"),
  rule("i'd", "i would"),
  rule("([^ ]+)'s", "$1"),
];

const COURTESIES = [
  rule("^(?:hi|hey|hello|quick question)(?= .)|^please|(?<=you )please|(?<=. )(?:please|thanks|thank you)$", ""),
  rule("^(?:can|could|would|will) (?:you|someone|anyone) +(tell|show|explain|describe|write|give|help|list)", "$1"),
  rule(`^(?:(?:tell|show|teach) me|explain(?: to me)?|describe|help me understand) (${ASKING_WORD})`, "$1"),
  rule(`^(?:do you know|i (?:want|need|would like) to know|i (?:wonder|am wondering)) (${ASKING_WORD})`, "$1"),
  rule("^tell me (?:about|the)|^(?:explain|describe)(?: to me)? the", "what is the"),
  rule("(give|write|show) me", "$1"),
  rule("^(?:write|create|give)(.*? (?:function|script|program|query|regex)) (?:that|which|to)", "WRITE$1 HOW"),
];

const HOW = [
  // "You" is anyone, unless the asker appears too.
  rule("(how (?:do|can|could|would|should)) you(?!.* (?:i|me|my)(?: |$))(.*?) your(self)?", "$1 i$2 my$3"),
  rule("(how (?:do|can|could|would|should)) you(?!.* (?:i|me|my)(?: |$))", "$1 i"),
  rule("how (?:do|does|can|could|would|should|might) (?:i|we|one|someone)(?: go about)?|how (?:i can|to)", "HOW"),
  rule(
    `(?:(?:what|which) (?:is |are )?|is there |^)(?:(?:${ARTICLE}|some|any) )?(?:${SOUND} )?ways? (?:to|of|for)`,
    "HOW",
  ),
  rule("what (?:is )?the (?:command|syntax) (?:to|for)|what are the steps (?:to|for)", "HOW"),
  rule("(?:what|which) command (?:do|can|should) i (?:use|run) to", "HOW"),
  rule("what (?:should|can|do) (?:i|we|one) (?:have to |need to )?do (?:to|for)", "HOW"),
  rule("^i (?:want|need|would like|am trying) to (.+) (?:HOW(?: do (?:it|that|this))?|how)$", "HOW $1"),
  rule("^help me(?: to)?", "HOW"),
  rule("is it possible to|^can (?:we|one)", "can i"),
];

const IDIOMS = [
  rule("HOW (?:turn|switch) on", "HOW enable"),
  rule("HOW (?:turn|switch) off", "HOW disable"),
  rule("HOW (?:loop|iterate) (?:over|through)", "HOW iterate"),
  rule("HOW (?:find|figure) out", "HOW determine"),
  rule("HOW (?:find|determine) the", "HOW get the"),
  rule("HOW turn (.+) into", "HOW convert $1 to"),
  rule("regular expressions?", "regex"),
  // The number of lines is not a line number.
  rule("number of", "COUNT"),
];

/** "In Python, how …" is "how … in Python", and a name takes any of several prepositions. */
const SETTINGS = [
  rule(`^(?:in|on|with|using) (${NAME}) ((?:HOW|${ASKING_WORD}|should|can|is|does) .+)`, "$2 in $1"),
  rule("^(?!(?:so|and|but|now|then) )([^ ]+) (HOW .+)", "$2 in $1"),
  rule(`^HOW use (${NAME}) to (.+)`, "HOW $2 in $1"),
  rule(`(?:in|on|using|via|through|with(?<! ${TWO_OBJECTS} .*)) (${NAME})$`, "IN $1"),
];

const WHAT = [
  rule("^which (is|are)", "what $1"),
  rule("^(?:what (?:is|are) (?:some of |some )?(?:the |a )?)(?:good|great|best)", "what best"),
  rule("^what are some(?: of)?", "what are"),
  rule("^(?:what is meant by|what do you mean by|what (?:is )?the (?:meaning|definition) of|define|explain)", "what"),
  rule("^what (?:does|do) (.+) mean((?: IN .+)?)$", "what $1$2"),
  rule("^(?:what (?:is |are )?)?(?:the )?differences? between", "DIFFERENCE"),
  rule("^how (?:does|do|is|are) (.+) (?:differ|different) (?:from|than|to)", "DIFFERENCE $1 and"),
  rule("^how (?:do|are) (.+ and .+) (?:differ|different)", "DIFFERENCE $1"),
  rule("^(.+) (?:vs|versus) (.+) what is the difference$", "DIFFERENCE $1 and $2"),
  rule("^what (?:is|are) (.+) used for", "PURPOSE $1"),
  rule("^what (?:is )?the (?:purpose|use) of", "PURPOSE"),
];

const RULES = [...CONTRACTIONS, ...COURTESIES, ...HOW, ...IDIOMS, ...SETTINGS, ...WHAT];

/** The tokens with the question's frame in its one form, such as `HOW` for "what is the best way to". */
export function rephrase(tokens: readonly string[]): string[] {
  const apply = (text: string, [pattern, replacement]: Rule): string => text.replace(pattern, replacement).trim();
  return RULES.reduce(apply, tokens.join(" ")).split(/ +/);
}
