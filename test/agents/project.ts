import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** The scratch project, and what happens to it. */

export const FILE = "prices.js";
export const NOTES = "NOTES.md";
export const README = "README.md";
export const TASK = `Raise the shipping fee in ${FILE} to 7, then read the file again to check.`;
export const FOLLOW_UP = "Go on.";

/** The agent's edit. */
export const OWN = { before: "export const SHIPPING_FEE = 5;", after: "export const SHIPPING_FEE = 7;" };
/** A person's edits, made while the agent works: to the same file, and to the notes. */
export const OUTSIDE = { before: "export const TAX_RATE = 0.19;", after: "export const TAX_RATE = 0.21;" };
export const NOTED = { before: "Prices are in euros.", after: "Prices are in pounds." };

const GOODS = [
  "apples",
  "bread",
  "cheese",
  "dates",
  "eggs",
  "flour",
  "grapes",
  "honey",
  "icing",
  "jam",
  "kale",
  "leeks",
];

const priceOf = (good: string, index: number) => `export function ${good}Price(count) {
  const ${good}Net = count * ${index + 2};
  return ${good}Net * (1 + TAX_RATE) + SHIPPING_FEE;
}
`;

const notes = (currency: string) => [currency, ...GOODS.map((good) => `We sell ${good}.`), ""].join("\n");

export function createProject(dir: string): void {
  const functions = GOODS.map(priceOf);
  const source = [`${OWN.before}\n`, ...functions.slice(0, 6), `${OUTSIDE.before}\n`, ...functions.slice(6)];
  mkdirSync(dir, { recursive: true });
  writeFileSync(join(dir, FILE), source.join("\n"));
  writeFileSync(join(dir, NOTES), notes(NOTED.before));
  writeFileSync(join(dir, README), "A shop.\n");
  const git = (...args: string[]) => execFileSync("git", args, { cwd: dir, stdio: "ignore" });
  git("init");
  git("add", ".");
  git("-c", "user.name=Test", "-c", "user.email=test@example.com", "commit", "-m", "Add prices");
}

export function sourceIn(dir: string): string {
  return readFileSync(join(dir, FILE), "utf8");
}

export function editFromOutside(dir: string): void {
  writeFileSync(join(dir, FILE), sourceIn(dir).replace(OUTSIDE.before, OUTSIDE.after));
  writeFileSync(join(dir, NOTES), notes(NOTED.after));
}
