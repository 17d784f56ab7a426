import { asObject, type ToolCallPart, type ToolResultPart, textOf } from "../../chat/index.ts";
import { parseBounded } from "../../dialects/index.ts";
import type { Origin } from "./lines.ts";

export interface Call extends Origin {
  readonly part: ToolCallPart;
  readonly call: number;
  /** Calls that were made together share a round. */
  readonly round: number;
  readonly resultsBefore: number;
  /** Equal for calls that ask for the same thing. */
  readonly request: string;
  /** The name of the file that it works on, without its folder. */
  readonly file?: string;
  readonly edits: boolean;
}

interface Outcome {
  readonly call: Call;
  readonly folded: boolean;
  readonly failed: boolean;
}

/** How many calls or results back we look, so that a huge batch of them still takes linear time. */
const LOOK_BACK = 128;
/** An agent may search a little before it reads the file that it failed to edit. */
const ROUNDS_AFTER_FAILED_EDIT = 3;
const MAX_NAME = 40;
const MAX_COMMAND = 20;

const PATH_FIELD = /"(?:file_?path|path|file|filename|target_file)"\s*:\s*"([^"]{1,1024})"/i;
const COMMAND_FIELD = /"(?:command|cmd|pattern|query|url)"\s*:\s*"((?:[^"\\]|\\.){1,200})/;
/** Codex's `exec` tool takes JavaScript, in which the command is a quoted string. */
const COMMAND_IN_SCRIPT = /\bcmd(?:\\")?: ?\\"((?:[^"\\]|\\[^"]){1,200})/;
const EDIT_TOOL = /edit|replace|patch|write/i;
const EDIT_ARGUMENTS = /"old_?(?:str|string|text)"|apply_patch|git apply|\*\*\* Begin Patch/i;
const VIEW_COMMAND = /"command"\s*:\s*"view"/;
/** Chat Completions has no error flag, so a failure shows only in how the result opens. */
const FAILURE =
  /\b(?:error|failed|could not|couldn't|not found|no (?:match|replacement)|not (?:match|appear|apply|unique)|must be unique)|"success":\s*false/i;
const FAILURE_WITHIN = 200;

/** The tool calls so far and what came of them. Both can be taken back from the end. */
export class CallLog {
  readonly calls: Call[] = [];
  readonly outcomes: Outcome[] = [];

  addCall(part: ToolCallPart): Call {
    const previous = this.calls.at(-1);
    const resultsBefore = this.outcomes.length;
    const round = (previous?.round ?? 0) + (previous?.resultsBefore === resultsBefore ? 0 : 1);
    const path = PATH_FIELD.exec(part.arguments)?.[1];
    const file = path?.split(/[/\\]/).at(-1);
    const label = `${shorten(part.name, MAX_NAME)}(${file ? shorten(file, MAX_NAME) : shorten(commandOf(part), MAX_COMMAND)})`;
    const place = { call: this.calls.length, round, resultsBefore };
    const call = { ...place, part, request: requestOf(part), file, edits: isEdit(part), label };
    this.calls.push(call);
    return call;
  }

  callOf(result: ToolResultPart): Call | undefined {
    return this.calls.slice(-LOOK_BACK).findLast(({ part }) => part.id === result.callId);
  }

  addOutcome(call: Call, result: ToolResultPart, folded: boolean): void {
    this.outcomes.push({ call, folded, failed: call.edits && hasFailed(result) });
  }

  /** Whether the agent shows that it needs the text itself: it asks again after a fold, or it misquoted the file. */
  wantsWhole(call: Call): boolean {
    const earlier = this.outcomes.slice(-LOOK_BACK);
    return earlier.some((outcome) => repeatsFolded(call, outcome)) || readsAfterFailedEdit(call, earlier);
  }
}

function repeatsFolded(call: Call, earlier: Outcome): boolean {
  return earlier.folded && earlier.call.round === call.round - 1 && earlier.call.request === call.request;
}

/** A failure counts until the same file is edited with success. */
function readsAfterFailedEdit(call: Call, earlier: readonly Outcome[]): boolean {
  if (call.edits) return false;
  const edits = earlier.filter((edit) => edit.call.edits && call.round - edit.call.round <= ROUNDS_AFTER_FAILED_EDIT);
  const lastOfFile = edits.findLast(({ call: { file } }) => !file || call.part.arguments.includes(file));
  // An edit in the same round may have succeeded in another place of the file.
  return edits.some(({ call: { round, file }, failed }) => {
    return failed && round === lastOfFile?.call.round && file === lastOfFile.call.file;
  });
}

/** The order of fields does not matter, nor does the `description` that Claude Code words anew for each command. */
function requestOf({ name, arguments: json }: ToolCallPart): string {
  const fields = Object.entries(asObject(parseBounded(json))).filter(([key]) => key !== "description");
  return name + (fields.length > 0 ? JSON.stringify(fields.sort(([a], [b]) => (a < b ? -1 : 1))) : json);
}

function commandOf(part: ToolCallPart): string {
  const command = (COMMAND_FIELD.exec(part.arguments) ?? COMMAND_IN_SCRIPT.exec(part.arguments))?.[1] ?? "";
  return command.replace(/^cd \S+ && /, "").replace(/\\./g, " ");
}

/** A label comes from the model's own text, and must not be able to end the marker or its line. */
function shorten(text: string, limit: number): string {
  const plain = text.replace(/[^\p{L}\p{N}_./*=,:|<>&'-]+/gu, " ").trim();
  const characters = [...plain];
  return characters.length > limit ? `${characters.slice(0, limit - 3).join("")}...` : plain;
}

function isEdit({ name, arguments: json }: ToolCallPart): boolean {
  return (EDIT_TOOL.test(name) && !VIEW_COMMAND.test(json)) || EDIT_ARGUMENTS.test(json);
}

function hasFailed(result: ToolResultPart): boolean {
  return result.isError === true || FAILURE.test(textOf(result.content).slice(0, FAILURE_WITHIN));
}
