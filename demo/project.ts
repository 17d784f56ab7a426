import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

const RESOURCES = ["user", "order", "invoice", "product", "address", "coupon", "review", "refund"];

const handler = (name: string): string => `export async function get_${name}(request: Request): Promise<Response> {
  const session = await requireSession(request, "${name}:read");
  const ${name} = await database.${name}s.find({ id: idOf(request), owner: session.user });
  if (!${name}) return Response.json({ error: "There is no such ${name}." }, { status: 404 });
  return Response.json(${name}, { headers: { "cache-control": "private, max-age=60" } });
}
`;

const FILES: Readonly<Record<string, string>> = {
  "src/api.ts": `import { requireSession } from "./session.ts";\n\n${RESOURCES.map(handler).join("\n")}`,
  "src/session.ts": `import { sessions } from "./database.ts";

export const SESSION_SECONDS = 3600;

export async function requireSession(request: Request, scope: string) {
  const session = await sessions.find(request.headers.get("authorization"));
  if (!session || session.age > SESSION_SECONDS) throw new Error("Sign in again.");
  if (!session.scopes.includes(scope)) throw new Error("This session may not do that.");
  return session;
}
`,
  ".env": "DATABASE_PASSWORD=never-leaves-this-folder\n",
};

/** Writes a small web shop into the folder. */
export function writeProject(dir: string): void {
  for (const [path, text] of Object.entries(FILES)) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), text);
  }
}
