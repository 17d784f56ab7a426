import { createHash, generateKeyPairSync } from "node:crypto";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { hasSecret, redactSecrets } from "../../src/secrets/index.ts";

/** Made at run time, so that no scanner takes this file for a leak. */
function random(length: number, seed = "", encoding: "base64" | "hex" = "base64") {
  const blocks = [1, 2, 3].map((block) => createHash("sha512").update(`${seed}${block}`).digest(encoding));
  return blocks.join("").replace(/\W/g, "").slice(0, length);
}

describe("a secret is replaced, and the text around it stays", () => {
  test.each([
    ["const key = '@';", `sk-ant-api03-${random(90)}`],
    ["OPENAI=@", `sk-proj-${random(48)}`],
    ['{"log":"line\\n@"}', `ghp_${random(36)}`],
    ["id: @", `AKIA${random(16).toUpperCase()}`],
    ["however made up it looks: @", `AKIA${"IOSFODNN7"}EXAMPLE`],
    ["?key=@&x=1", `AIza${random(35)}`],
    ["slack(@)", `xoxb-1234567890-${random(24)}`],
    ["stripe @", `sk_live_${random(24)}`],
    ["cookie @", `eyJ${random(20)}.eyJ${random(30)}.${random(43)}`],
    ["Authorization: Bearer @", random(40)],
    ["https://hooks.slack.com/services/@", `T0A1B2C3D/B0A1B2C3D/${random(24)}`],
    ["aws_secret_access_key = @", `${random(20)}/${random(19, "b")}`],
    ['  "apiKey": "@",', random(32, "", "hex")],
    ['API_TOKEN: str = "@"', random(32)],
    ["export SERVICE_TOKEN=@", random(20)],
    ["client_secret: @", random(32, "", "hex")],
    ["db_password = '@'", "Summer2024!"],
    ["POSTGRES_PASSWORD: @", "tr0ub4dor&3"],
    ['{\\"password\\": \\"@\\"}', "hunter2hunter2"],
  ])("%s", (context, secret) => {
    expect(redactSecrets(context.replace("@", secret))).toBe(context.replace("@", "[REDACTED]"));
    expect(hasSecret(context.replace("@", secret))).toBe(true);
  });

  test("a password in a URL", () => {
    expect(redactSecrets("postgres://app:s3cr3t!x@db:5432/app")).toBe("postgres://app:[REDACTED]@db:5432/app");
  });

  test("nearly every random value that is given to a secret's name", () => {
    const lines = Array.from({ length: 1000 }, (_, seed) => `api_key = "${random(32, String(seed))}"`);
    expect(lines.filter(hasSecret).length).toBeGreaterThan(985);
  });
});

describe("a private key", () => {
  const { privateKey } = generateKeyPairSync("ec", { namedCurve: "P-384" });
  const pem = String(privateKey.export({ type: "pkcs8", format: "pem" }));
  const lines = pem.trim().split("\n");

  test.each([
    ["as a file", pem],
    ["with CRLF", pem.replaceAll("\n", "\r\n")],
    ["inside JSON", JSON.stringify({ private_key: pem, client: "someone" })],
    ["indented in YAML", `key: |\n${lines.map((line) => `    ${line}`).join("\n")}`],
    ["concatenated in code", lines.map((line) => `  "${line}\\n" +`).join("\n")],
    ["with line numbers", lines.map((line, index) => `${index + 1}\t${line}`).join("\n")],
    ["cut short", lines.slice(0, 3).join("\n")],
  ])("loses every line %s", (_, text) => {
    const redacted = redactSecrets(text);
    for (const line of lines.slice(1, -1)) expect(redacted).not.toContain(line.slice(2, 20));
    expect(redacted.split("\n")).toHaveLength(text.split("\n").length);
  });

  test("leaves the JSON around it valid", () => {
    expect(JSON.parse(redactSecrets(JSON.stringify({ pem, after: "kept" }))).after).toBe("kept");
  });
});

test.each([
  "const token = await lexer.nextToken2();",
  "password = request.form.password1",
  "password: process.env.DB_PASSWORD_2",
  "secret: config.oauth2.clientSecret,",
  'const TOKEN = "oauth2_access_token_name";',
  'api_key = "sk-your-api-key-goes-here-123"',
  'password: "Enter your password"',
  "passwordHash = sha256(password)",
  'class="sk-folding-cube-animation-delay"',
  "task-0123456789abcdefghijklmnopqrstuv",
  "postgres://user:password@localhost/db",
  "redis://:$REDIS_PASSWORD@cache",
  "http://localhost:4000/@scope/name",
  'credentials = "/etc/app/v2/credentials.json"',
  "max_tokens = 1000000000000000000",
  "commit 3f786850e387550fdab836ed7e6dc881de23001b",
  'if (pem.startsWith("-----BEGIN PRIVATE KEY-----")) return strip(pem, "-----END PRIVATE KEY-----");',
])("ordinary code is left alone: %s", (code) => {
  expect(redactSecrets(code)).toBe(code);
  expect(hasSecret(code)).toBe(false);
});

test("any text keeps its line count, and has no secret afterwards", () => {
  const pieces = [
    "\n",
    "\r\n",
    " ",
    '"',
    "token=",
    "password: ",
    "Bearer ",
    "a://b:",
    "@c",
    "sk-",
    random(24),
    random(64),
  ];
  const texts = fc.array(fc.constantFrom(...pieces, "-----BEGIN PRIVATE KEY-----", "-----END PRIVATE KEY-----"));
  fc.assert(
    fc.property(texts, (parts) => {
      const text = parts.join("");
      const redacted = redactSecrets(text);
      expect(redacted.split("\n")).toHaveLength(text.split("\n").length);
      expect(redactSecrets(redacted)).toBe(redacted);
    }),
  );
});

test.each(["a", "sk-", "eyJ", "\\neyJ", "token ", "token=", "://a:", "Bearer ", "-----BEGIN PRIVATE KEY-----", "\\/"])(
  "a megabyte of %j is scanned to the end",
  (unit) => {
    const text = `${unit.repeat(2 ** 20 / unit.length)}\n\nghp_${random(36)}`;
    expect(redactSecrets(text).endsWith("[REDACTED]")).toBe(true);
  },
);
