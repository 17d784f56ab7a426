/** Which words say nothing, and which say the same. Any word that is not listed here counts, as itself. */

/** Each group is one word, named by its first. */
function synonyms(...groups: string[]): ReadonlyMap<string, string> {
  return new Map(
    groups.map((group) => group.split(" ")).flatMap((words) => words.map((word) => [word, words[0] ?? ""])),
  );
}

const ARTICLE = /^(?:a|an|the)$/;
const ASKING_WORD = /^(?:how|what|why|when|where|which|who|much|many)$/;
/** Elsewhere they restrict: "exactly one". */
const EMPHASIS = /^(?:really|actually|exactly)$/;
/** What follows one of these is talked about, not used: "the is operator". */
const MENTIONS = /^(?:a|an|the|does|is|use|of|and|DIFFERENCE|PURPOSE)$/;
/** "The last commit" is not "the last commits". */
const SELECTS = /^(?:first|last|latest|next|previous|top)$/;
/** Names that only look like plurals. */
const NOT_PLURAL =
  /^(?:windows|rails|pandas|requests|news|teams|kubernetes|.*(?:ss|us|is|js|os|tps)|[^aeiouy]*|.{0,3})$/;

const SAME_WORD = synonyms(
  ...["to into", "in inside within", "if whether", "was were", "will would", "someone somebody", "anyone anybody"],
  ...["javascript js", "typescript ts", "postgresql postgres", "go golang", "mongodb mongo", "integer int"],
  ...["directory folder", "dictionary dict", "repository repo", "database db", "application app", "element item"],
  ...["regex regexp", "configuration config", "argument arg", "parameter param", "website site", "photo picture"],
  ...["favorite favourite", "color colour", "behavior behaviour", "center centre", "movie film"],
  ...["largest biggest", "larger bigger", "maximum max", "minimum min", "advantage benefit", "disadvantage drawback"],
);

/** These hold only for what the asker wants to do. As names of methods, `remove` and `delete` differ. */
const SAME_ACTION = synonyms(
  ...["delete remove erase", "create make", "get obtain retrieve", "check tell verify determine", "find locate"],
  ...["show display view see list", "convert transform", "calculate compute", "fix resolve solve repair"],
  ...["iterate loop", "run execute", "call invoke", "change modify alter", "improve enhance", "prevent avoid"],
  ...["kill terminate", "merge combine", "start begin", "buy purchase", "become be"],
);

/** The terms that carry the question's meaning, in order. */
export function termsOf(tokens: readonly string[]): string[] {
  const asksHow = tokens.includes("HOW");
  const words = tokens.map((token) => SAME_WORD.get(token) ?? SAME_WORD.get(singular(token)) ?? singular(token));
  // A question that has both forms, as in "int to Integer", tells them apart.
  const hasTwin = (index: number): boolean =>
    words.some((word, other) => word === words[index] && tokens[other] !== tokens[index]);
  return tokens.flatMap((token, index) => {
    const before = tokens[index - 1] ?? "";
    if (token.startsWith("#")) return token;
    if (isFiller(token, before, index === tokens.length - 1) || (asksHow && token === "my")) return [];
    if (before === "HOW") return actionOf(token);
    return SELECTS.test(before) || hasTwin(index) ? token : (words[index] ?? token);
  });
}

/** A verb that opens a yes-or-no question is none. */
function isFiller(token: string, before: string, isLast: boolean): boolean {
  if (ARTICLE.test(token)) return !isLast;
  if (token === "do" || token === "does") return ASKING_WORD.test(before) || EMPHASIS.test(before);
  if (EMPHASIS.test(token)) return isLast || ASKING_WORD.test(before);
  return /^(?:is|are|am)$/.test(token) && before !== "" && !MENTIONS.test(before);
}

function singular(word: string): string {
  if (!word.endsWith("s") || NOT_PLURAL.test(word)) return word;
  return word.replace(/(?<=..[nrtlcp])ies$/, "y").replace(/(?<=ss|x|sh|[nrt]ch)es$|s$/, "");
}

/** "Of sorting" and "to sort" are one action, and so are "parsing" and "parse". */
function actionOf(verb: string): string {
  const word = singular(verb).replace(/(?<=...[lmrt])ise$/, "ize");
  return (SAME_ACTION.get(word) ?? word).replace(/(?<=[aeiouy].*)(?:([^aeiouls])\1ing|ing|e)$/, "$1");
}
