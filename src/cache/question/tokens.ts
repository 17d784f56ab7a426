/** Splits a question into words, which may be rephrased, and literals, which may not. */

const QUOTED = /`+[^`]+`+|"[^"]*"|“[^”]*”|'[^']*'(?!\p{L})/u;
const CHUNK = new RegExp(`${QUOTED.source}|\\S+`, "gu");
const WORD = /^\p{L}[\p{L}\p{M}]*(?:['-]\p{L}+)*$/u;
const CAMEL_CASE = /^\p{Ll}+\p{Lu}/u;
/** `IN` and `OR` are SQL, `US` and `IT` are names, and `MB` is not `Mb`. */
const SHORT_CAPITALS = /^(?:\p{Lu}{2}|AND|NOT|THE|FOR|WITH|INTO|USING|SOME|[KMGT]i?[Bb](?:ps)?)$/u;
const ABBREVIATIONS = new Set(["JS", "TS", "DB", "IP", "ID", "OS", "UI", "AI", "PC", "UK", "TV", "VS"]);
const STARTS_NOUN = /^(?!(?:to|and|or|in|into|from|with|by|is|of|\p{Ll})(?:[ ?,.]|$))[\p{L}\p{N}`"'.]/u;
/** Other words may be code with their mark: `println!`. */
const EXCITED_ENDING = /(?<=\p{L}{2})(?:[.?]\?+|\?!)$|(?<=thanks|please|thank you)!+$/iu;
/** Names that would pass for code. */
const PRODUCT = /^(?:(?:node|next|vue|react)\.js|k8s|ios|macos|iphones?|ipads?|jquery)$/;
const NUMBERS = "zero one two three four five six seven eight nine ten".split(" ");
const NO_SPELLINGS: ReadonlySet<string> = new Set();
const ASKS = /^(?:how|what|why|when|where|which|who|can|could|is|are|does|do|should|please|explain)\b.*[?:]$/i;
/** In such a task the wording is the subject, so none of it is noise. */
const ABOUT_WORDING =
  /\b(?:translat|proofread|rephras|reword|paraphras|gramma|spell|punctuat|capitali[sz]|pronounc|rhym|anagram|verbatim)|\b(?:say|repeat|echo|sentence|phrase)\b|\b(?:how many|count the) (?:words|letters|characters)\b|\b(?:reply|respond|answer) with\b/i;

/** A token that equals only the very same text. It has no spaces, and no rule for words matches it. */
function literal(text: string): string {
  return `#${Buffer.from(text).toString("hex")}`;
}

/** Whether the literal is all digits, which are 30 to 39 in hexadecimal. */
export function isNumber(token: string): boolean {
  return /^#(?:3\d)+$/.test(token);
}

/** Words in lower case, and literals: code, numbers, paths, identifiers, operators and quoted text. */
export function tokenise(question: string): string[] {
  const lines = question.trim().split(/\r?\n/);
  if (ABOUT_WORDING.test(question)) return lines.map(literal);
  // Of several lines, only the first or the last can be the asking. The rest is what it asks about.
  const asks = (line: string, index: number): boolean =>
    lines.length === 1 || ((index === 0 || index === lines.length - 1) && ASKS.test(line));
  return lines.flatMap((line, index) => (asks(line, index) ? proseTokens(line) : literal(line)));
}

function proseTokens(text: string): string[] {
  const line = text.replace(/(?<=\p{L})’/gu, "'").replace(EXCITED_ENDING, "?");
  const chunks = [...line.matchAll(CHUNK)];
  const spellings = new Set(chunks.slice(1).map(([chunk]) => unpunctuated(chunk)));
  const tokens: string[] = [];
  for (const [place, { 0: chunk, index }] of chunks.entries()) {
    const rest = line.slice(index + chunk.length).trim();
    const followsQuote = index > 0 && line[index - 1] !== " ";
    const isPunctuation = /^[.?,:]$/.test(chunk) && (rest === "" || followsQuote);
    if (isArticle(chunk, place === 0, rest)) tokens.push("a");
    else if (!isPunctuation) tokens.push(tokenOf(chunk, place === 0 ? NO_SPELLINGS : spellings));
    // A colon introduces the material: an error message, a line of code, a text to work on.
    if (chunk.endsWith(":") && rest !== "" && !ASKS.test(rest)) return [...tokens, literal(rest)];
  }
  return tokens;
}

function unpunctuated(chunk: string): string {
  return chunk.replace(/(?<=[\p{L}\p{N})\]+#])[.?,:]$/u, "");
}

/** Case is kept where the question has a word in two `spellings`, as in "String or string". */
function tokenOf(chunk: string, spellings: ReadonlySet<string>): string {
  if (chunk.startsWith("`")) return literal(chunk.replace(/^`+|`+$/g, ""));
  const text = unpunctuated(chunk);
  const word = text.toLowerCase();
  if (PRODUCT.test(word)) return word.replace(".", "");
  // "One" is also a pronoun.
  if (NUMBERS.includes(word) && word !== "one") return literal(`${NUMBERS.indexOf(word)}`);
  const isVariable = text.length === 1 && word !== "i";
  const isName = CAMEL_CASE.test(text) || (SHORT_CAPITALS.test(text) && !ABBREVIATIONS.has(text));
  return !WORD.test(text) || isVariable || isName || (text !== word && spellings.has(word)) ? literal(text) : word;
}

/** Otherwise it is a variable, as in "copy a to b". */
function isArticle(chunk: string, isFirst: boolean, rest: string): boolean {
  return (chunk === "a" || (chunk === "A" && isFirst)) && STARTS_NOUN.test(rest);
}
