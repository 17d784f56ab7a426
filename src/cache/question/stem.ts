/** Inflection only. A full stemmer would also join "generator" to "generic" and "iterator" to "iterable". */

/** Names that only look like plurals. */
const NOT_PLURAL =
  /^(?:windows|rails|pandas|requests|news|teams|kubernetes|postgres|.*(?:ss|us|is|js|os|tps)|[^aeiouy]*|.{0,3})$/;

export function singular(word: string): string {
  if (!word.endsWith("s") || NOT_PLURAL.test(word)) return word;
  return word.replace(/(?<=..[nrtlcpf])ies$/, "y").replace(/(?<=ss|x|sh|[nrt]ch)es$|s$/, "");
}

/** What "parse", "parses", "parsed" and "parsing" share. */
export function stem(verb: string): string {
  return singular(verb)
    .replace(/(?<=...[lmrt])is(?=e$|ed$|ing$)/, "iz")
    .replace(/ied$/, "y")
    .replace(/(?<=[aeiouy].*)(?:ing|(?<!e)ed|e)$/, "")
    .replace(/(?<=..)([^aeioufls])\1$|(?<=.{5})(l)l$/, "$1$2");
}
