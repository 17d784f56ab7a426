const HEADER = /-----BEGIN [A-Z0-9 ]{0,30}PRIVATE KEY(?: BLOCK)?-----/g;
const FOOTER = /-----END [A-Z0-9 ]{0,30}PRIVATE KEY/;
/** An RSA key of 16,384 bits fits. */
const MAX_KEY_LENGTH = 16_384;

/** A run of base 64, whose `\/` may be JSON's. The `n` of an escaped line break is no part of it. */
const BASE64 = /(?<!\\)(?:[A-Za-z0-9+/=]|\\\/)+/g;
const FULL_LINE = 40;
/** What may stand between two lines of a key that is quoted, indented, numbered or concatenated. */
const MAX_GAP = 40;
/** Before the first line there may also be headers, such as `DEK-Info` or `Version`. */
const MAX_FIRST_GAP = 200;

/** Replaces each line of a PEM private key, also inside string literals. Code that only names the header is left alone. */
export function redactPrivateKeys(text: string, mark: string): string {
  const headers = [...text.matchAll(HEADER)];
  let result = "";
  let done = 0;
  for (const [index, header] of headers.entries()) {
    const start = header.index + header[0].length;
    const end = Math.min(start + MAX_KEY_LENGTH, headers[index + 1]?.index ?? text.length);
    result += text.slice(done, start) + redactBody(text.slice(start, end), mark);
    done = end;
  }
  return result + text.slice(done);
}

/** The footer may be missing, as in the output of `head`, so the key ends where its lines do. */
function redactBody(rest: string, mark: string): string {
  const footer = rest.search(FOOTER);
  const body = footer < 0 ? rest : rest.slice(0, footer);
  let lastLineEnd: number | undefined;
  const redacted = body.replace(BASE64, (run: string, at: number) => {
    if (at - (lastLineEnd ?? 0) > (lastLineEnd === undefined ? MAX_FIRST_GAP : MAX_GAP)) return run;
    const isLastLine = lastLineEnd !== undefined && footer >= 0 && run.length >= 4;
    if (run.length < FULL_LINE && !isLastLine) return run;
    lastLineEnd = at + run.length;
    return mark;
  });
  return redacted + rest.slice(body.length);
}
