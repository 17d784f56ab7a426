/**
 * What a secret looks like. Every repetition is bounded or starts behind a boundary that it cannot itself contain, so
 * a scan is linear. No match spans two lines.
 */

/** Keys that their issuer marks with a prefix. */
const ISSUED = [
  /sk-[\w-]{20,}/, // OpenAI, Anthropic, OpenRouter, DeepSeek
  /(?:gsk_|xai-|pplx-|hf_|r8_|npm_)[A-Za-z0-9]{30,}/, // Groq, xAI, Perplexity, Hugging Face, Replicate, npm
  /(?:[sr]k_(?:live|test)|whsec)_[A-Za-z0-9]{20,}/, // Stripe
  /gh[pousr]_[A-Za-z0-9]{30,}/,
  /(?:github_pat_|glpat-|dckr_pat_|nvapi-|pypi-AgE|GOCSPX-|ya29\.)[\w-]{20,}/,
  /(?:AKIA|ASIA)[A-Z0-9]{16}(?![A-Za-z0-9])/, // AWS
  /AIza[\w-]{35}/, // Google
  /(?:xox[abeprs]|xapp)-[A-Za-z0-9-]{20,}/, // Slack
  /(?:shp(?:at|ss|ca)_|do[opr]_v1_)[a-f0-9]{32,}/, // Shopify, DigitalOcean
  /SG\.[\w-]{22}\.[\w-]{43}/, // SendGrid
  /AGE-SECRET-KEY-1[A-Z0-9]{50,}/,
  /eyJ[\w-]{10,}\.eyJ[\w-]{10,}\.[\w-]{10,}/, // a signed JSON Web Token
];

const SECRET_NAME =
  /(?:secret|token|passw(?:or)?d|passphrase|credentials?|(?:api|access|account|auth|private|secret|signing|encryption|master)[_-]?key(?:_base)?)/;

/** What documentation and local set-ups put in a URL. Digits alone are more likely a port. */
const STOCK_PASSWORD = /^(?:[a-z_-]*(?:pass|password|pwd|secret|token)|postgres|root|admin|guest|test|bar|\d+)$/i;

export interface Rule {
  /** Its first group is kept, and its second may be the secret. */
  readonly pattern: RegExp;
  isSecret(value: string, lead: string): boolean;
}

export const RULES: readonly Rule[] = [
  {
    // An escaped line break, as in JSON, counts as a boundary too.
    pattern: new RegExp(`((?<![\\w-])|\\\\[nrt])(${ISSUED.map((each) => each.source).join("|")})`, "g"),
    // Whatever has a key's shape goes, even if it looks made up: a wrong guess the other way is a leak.
    isSecret: (value) => !isWords(value),
  },
  {
    pattern: /(hooks\.slack\.com\/services\/|discord(?:app)?\.com\/api\/webhooks\/)([\w/-]{30,})/g,
    isSecret: (value) => !isPlaceholder(value),
  },
  {
    // The password in a URL.
    pattern: /(:\/\/[^\s:/@"'`]{0,100}:)([^\s/@"'`]{3,200})(?=@[\w[])/g,
    isSecret: (value) => !isPlaceholder(value) && !STOCK_PASSWORD.test(value),
  },
  {
    pattern: /(\b(?:Bearer|Basic) )([\w+/.~-]{20,}={0,2})/g,
    isSecret: isRandom,
  },
  {
    // A literal that is given to a name such as API_KEY or dbPassword.
    pattern: new RegExp(
      `(${SECRET_NAME.source}\\\\?["']?\\]?(?:: ?str(?:ing)?)?[ \\t]{0,20}(?::=|=>|[:=])[ \\t]{0,20}\\\\?["'\`]?)([^\\s"'\`\\\\,;<>()[\\]{}]{8,})`,
      "gi",
    ),
    isSecret: isAssignedSecret,
  },
];

function isAssignedSecret(value: string, lead: string): boolean {
  const quoted = /["'`]$/.test(lead);
  // Unquoted, it may be code: `token = lexer.next2`. Only `NAME=value`, as in a shell or a URL, is taken for a literal.
  if (!quoted && !/\w=$/.test(lead) && /^[A-Za-z_][\w$.?!]*$/.test(value) && !/^[A-Za-z0-9]{24,}$/.test(value))
    return false;
  if (/^(?:\.{0,2}\/|~\/|\w+:\/\/)[\w.-]+[/.]/.test(value) && !/[+=]/.test(value)) return false;
  if (!/^pass/i.test(lead)) return isRandom(value);
  // People choose passwords, so these need not look random.
  if (isPlaceholder(value) || !/[A-Za-z]/.test(value) || !/\d/.test(value)) return false;
  return quoted || !/^[A-Za-z_]\w*\./.test(value);
}

function isPlaceholder(value: string): boolean {
  return /^[$%<{[*]|\$\{|\{\{|\.\.\.|example|placeholder|changeme|redacted|your[_-]|dummy|xxxxx|00000000/i.test(value);
}

function isRandom(value: string): boolean {
  return value.length >= 16 && /\d/.test(value) && /[A-Za-z]/.test(value) && !isPlaceholder(value) && !isWords(value);
}

/** Names are mostly words, in any case style. In random text, letters, digits and cases alternate too fast for that. */
function isWords(value: string): boolean {
  const sample = value.slice(0, 200);
  const words = sample.match(/[A-Z]?[a-z]{3,14}(?![a-z])|(?<![A-Za-z0-9])[A-Z]{2,14}(?![A-Za-z])|[_.-]/g) ?? [];
  return words.join("").length >= 0.8 * sample.length;
}
