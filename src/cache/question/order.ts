/** Order carries the roles ("A to B", "B to A"), so it must be the same, but for a few moves that keep them. */

/** In a longer question, a moved phrase may come to qualify something else. */
const MAX_MOVABLE_TERMS = 14;
const LINK = /^(?:IN|in|of|to|from|with|on|for|by|and|or|not|without)$/;

type Terms = readonly string[];

/** Whether the two lists give each term the same role. */
export function sameRoles(a: Terms, b: Terms): boolean {
  const reaches = (from: Terms, to: Terms): boolean => arrangements(from).some((each) => spelled(each) === spelled(to));
  return reaches(a, b) || reaches(b, a);
}

/** `IN` comes before a name and `in` before anything else, but an article is easily left out. */
function spelled(terms: Terms): string {
  return terms.join(" ").toLowerCase();
}

function arrangements(terms: Terms): Terms[] {
  if (terms.length > MAX_MOVABLE_TERMS) return [terms];
  return [terms, ...swappedSides(terms)]
    .flatMap((each) => [each, ...ownerFirst(each)])
    .flatMap((each) => [each, ...settingAsAdjective(each)]);
}

/** A difference is the same from either side. */
function swappedSides(terms: Terms): Terms[] {
  const and = terms.indexOf("and");
  if (terms[0] !== "DIFFERENCE" || and < 0) return [];
  const end = terms.indexOf("IN", and) < 0 ? terms.length : terms.indexOf("IN", and);
  return [["DIFFERENCE", ...terms.slice(and + 1, end), "and", ...terms.slice(1, and), ...terms.slice(end)]];
}

/** "The length of a string" is "a string's length". */
function ownerFirst(terms: Terms): Terms[] {
  const of = terms.indexOf("of");
  const link = terms.findIndex((term, index) => index > of && LINK.test(term));
  const end = link < 0 ? terms.length : link;
  const starts = [of - 1, of - 2].filter((start) => start > 0 && !terms.slice(start, of).some(isLink));
  return starts.map((start) => [
    ...terms.slice(0, start),
    ...terms.slice(of + 1, end),
    ...terms.slice(start, of),
    ...terms.slice(end),
  ]);
}

/** "A list in Python" is "a Python list". */
function settingAsAdjective(terms: Terms): Terms[] {
  const at = terms.lastIndexOf("IN");
  const [rest, setting] = [terms.slice(0, at), terms.slice(at + 1)];
  if (at < 0 || setting.length === 0 || setting.length > 2 || setting.some(isLink)) return [];
  return rest.flatMap((term, index) => (index === 0 || isLink(term) ? [] : [rest.toSpliced(index, 0, ...setting)]));
}

function isLink(term: string): boolean {
  return LINK.test(term);
}
