import { type Action, isAction, isHazard } from "./lexicon/index.ts";
import type { Reading } from "./reading.ts";

/** The inputs of the tier model, by name. Those that are absent are zero. */
export type Features = Map<string, number>;

/** Single words count for less than concepts, so the model leans on what carries over to other wordings. */
const WORD_VALUE = 0.75;
const STEM_LENGTH = 6;
const MAX_WORDS = 60;
/** Past this many words, any one of them says less about the whole. */
const SHORT_ASK = 25;

/** Actions that stay easy however grand their subject is. */
const LIGHT: ReadonlySet<Action> = new Set(["rename", "tidy", "explain", "summarise", "look", "run", "question"]);

const MANY =
  /\b(?:[1-9]\d{1,3}|[5-9]|five|six|seven|eight|nine|ten|twelve|\w{3,5}teen|twenty|thirty|forty|fifty|sixty|hundred)\+? ?(?:[a-z]{2,12} )?(?:files|modules|services|packages|components|endpoints|repos|screens|tables|projects|classes|pages|apps|models|specs|scripts|jobs|pipelines|places|procedures|plik|dateien|archivos|fichiers|arquivos)|\d\d ?(?:файл|多?个文件|ファイル|개 파일)/i;
const NEW_VALUE = /(?:\bto|\bna|\bauf|\bà|\bpara|на|改成|改为) ?(?:v?\d| {2}| $)|->|→/;

export function featuresOf(reading: Reading): Features {
  return new Map([...conceptFeatures(reading), ...shapeFeatures(reading), ...wordFeatures(reading)]);
}

type Entries = [name: string, value: number][];

function conceptFeatures({ concepts, lead, opensWithLead, length, hazards }: Reading): Entries {
  const weight = dilution(length);
  const all = [...concepts];
  const reach = Number(concepts.has("everywhere")) + Number(concepts.has("system"));
  const isLight = lead === "spell" || (lead && LIGHT.has(lead) && opensWithLead && !concepts.has("fix"));
  const frame = isLight ? "light" : "heavy";
  return [
    ...all.map((concept): Entries[number] => [concept, isAction(concept) ? weight * weight : weight]),
    [`lead.${lead ?? "none"}`, opensWithLead || !lead ? weight : weight / 2],
    ...all.filter(isHazard).map((hazard): Entries[number] => [`${frame}.${hazard}`, weight]),
    [`${frame}.hazards`, Math.min(hazards, 4) * weight],
    [`${frame}.reach`, reach * weight],
  ];
}

function shapeFeatures({ prose, length, concepts, pastedHazard }: Reading): Entries {
  const { text } = prose;
  const clauses = text.match(/[,;，、]| (?:and|und|et|y|и|oraz) /g)?.length ?? 0;
  const shapes = {
    bias: 1,
    length: Math.log2(Math.min(length, 64) + 1) - 3,
    terse: length <= 3 && prose.codeLines + prose.logLines === 0,
    report: length > SHORT_ASK && prose.headline > 0,
    long: length > 40,
    unknown: concepts.size === 0,
    asks: /[?？]/.test(text) ? dilution(length) : 0,
    clauses: (Math.min(clauses, 5) / 2) * dilution(length),
    list: prose.listItems >= 3,
    code: prose.codeLines > 0,
    log: prose.logLines > 0,
    quotes: prose.quotations > 0 ? dilution(length) : 0,
    names: prose.names > 0 ? dilution(length) : 0,
    figures: length > 12 && (text.match(/\d+/g)?.length ?? 0) >= 3 && /[?？]/.test(text),
    many: MANY.test(text),
    newValue: length < SHORT_ASK && NEW_VALUE.test(text),
    pastedHazard,
  };
  return Object.entries(shapes).map(([name, value]) => [`shape.${name}`, Number(value)]);
}

function wordFeatures({ words, length }: Reading): Entries {
  const value = WORD_VALUE * dilution(length) ** 2;
  return words
    .slice(0, MAX_WORDS)
    .filter((word) => word >= "a" && word < "{")
    .map((word) => [`_${word.slice(0, STEM_LENGTH)}`, value]);
}

function dilution(length: number): number {
  return Math.sqrt(Math.min(1, SHORT_ASK / length));
}
