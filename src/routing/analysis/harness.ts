import { clip } from "./clip.ts";

/** What one message may cost to read, shared among its parts. */
const MAX_LENGTH = 32_000;
const MAX_PARTS = 16;
const MAX_BLOCKS = 40;
const OPENING_LENGTH = 400;

/** Blocks that an agent, an editor or this proxy puts beside the person's words. */
const BESIDE = `system-reminder system_reminder environment_details environment_context user_instructions INSTRUCTIONS
  ide_opened_file ide_selection ide_diagnostics command-name command-message local-command-stdout local-command-stderr
  local-command-caveat bash-input bash-stdout bash-stderr task-notification user-prompt-submit-hook turn_aborted
  user_shell_command subagent_notification skill file_content folder_content workspace_diagnostics explicit_instructions
  attached_files additional_data user_info attachments editorContext reminderInstructions environment_info workspace_info
  context_delta project_context`;
/** Blocks that hold the person's words, so that all around them is the agent's. */
const AROUND = `task user_input user_message user_query userRequest feedback answer command-args pr_description
  issue_description`;
/** After a person's own words, these are markup that they pasted. */
const COMMON_NAMES = new Set(["task", "feedback", "answer"]);

const names = (list: string): string => list.split(/\s+/).join("|");
const BLOCK = new RegExp(`<(?:(${names(BESIDE)})|(${names(AROUND)}))(?: [^<>]{0,200})?>`, "g");

const anyOf = (patterns: readonly RegExp[]): string => patterns.map(({ source }) => source).join("|");

/** How text opens that no person typed. */
const NOTICE = new RegExp(
  `^(?:${anyOf([
    // Claude Code
    /Caveat: The messages below|\[Request interrupted by user|Base directory for this skill:/,
    /Called the \w+ tool with|Result of calling the \w+ tool/,
    // Codex
    /# AGENTS\.md instructions|<permissions instructions>/,
    // Cline and its forks
    /# task_progress|# TODO LIST UPDATE|\[ERROR\] You did not use a tool/,
    // Aider
    /I have \*added these files|I added these files to the chat|Here are summaries of some files/,
    /Here are some READ ONLY files|I am not sharing (?:any|the full)|I am working with you on code in a git/,
    /I switched to a new code base|I committed the changes with git hash|I updated the files\./,
    /Don't try and edit any existing code|# \d+ SEARCH\/REPLACE blocks? failed|# Fix any errors below/,
    // Qwen Code and Gemini CLI
    /This is the (?:Qwen Code|Gemini CLI)\. We are setting up/,
    // pi and mini-swe-agent
    /Ran `[^`\n]{1,200}`\n|Attached image\(s\) from tool result|Please always provide EXACTLY ONE action/,
  ])})`,
);

/** Agents that do without tool calls send each result as the user's text. */
const RESULT =
  /^(?:\[\w+(?: [^\n]{0,300})?\] Result:|<returncode>|<tool_(?:result|response)|(?:Observation|OBSERVATION):)/;
/** Cline hands on what the person answers as the result of a tool. */
const RESULT_WITH_ANSWER = /^\[(?:attempt_completion|ask_followup_question|plan_mode_respond)|The user denied this/;

/** Aider appends its editing rules to the newest message. */
const APPENDED_RULES =
  /\n(?:# \*SEARCH\/REPLACE block\* Rules|# File editing rules|To suggest changes to a file you MUST)/;
/** mini-swe-agent puts a line of its own inside the block. */
const INTRODUCTION = /^Consider the following PR description:\n/;
/** Codex in an editor lists the open files first. */
const REQUEST_HEADING = /\n## My request(?: for \w+)?:/;

/** What a person wrote in the text parts of one message; empty when it is all the agent's. */
export function stripHarness(texts: readonly string[]): string {
  const kept = texts.length > MAX_PARTS ? [...texts.slice(0, MAX_PARTS / 2), ...texts.slice(-MAX_PARTS / 2)] : texts;
  const opening = kept.slice(0, 2).map(openingOf).join("\n");
  const isResult = RESULT.test(opening);
  if (isResult && !RESULT_WITH_ANSWER.test(opening)) return "";
  const parts = kept
    .filter((text) => !NOTICE.test(openingOf(text)))
    .map((text) => sortBlocks(clip(text, MAX_LENGTH / kept.length), isResult));
  const wrapped = parts.flatMap((part) => part.wrapped);
  if (wrapped.length > 0 || isResult) return wrapped.join("\n").trim().replace(INTRODUCTION, "");
  return parts
    .map(({ loose }) => withoutFraming(loose))
    .filter(Boolean)
    .join("\n");
}

function openingOf(text: string): string {
  return text.slice(0, OPENING_LENGTH).trimStart();
}

/** Drops the agent's blocks, and parts the rest into what is marked as the person's and what is not marked. */
function sortBlocks(text: string, isResult: boolean): { wrapped: string[]; loose: string } {
  const wrapped: string[] = [];
  let loose = "";
  let from = 0;
  BLOCK.lastIndex = 0;
  for (let count = 0; count < MAX_BLOCKS; count++) {
    const block = BLOCK.exec(text);
    if (!block) break;
    const [tag, beside, around] = block;
    const closing = `</${beside ?? around}>`;
    const end = text.indexOf(closing, BLOCK.lastIndex);
    // Looking for one missing end after another would read the text over and over.
    if (end < 0) break;
    loose += text.slice(from, block.index);
    const inside = text.slice(block.index + tag.length, end);
    from = BLOCK.lastIndex = end + closing.length;
    if (!around || !inside.trim()) continue;
    if (isResult || !COMMON_NAMES.has(around) || !loose.trim()) wrapped.push(inside);
    else loose += text.slice(block.index, from);
  }
  return { wrapped, loose: loose + text.slice(from) };
}

function withoutFraming(text: string): string {
  const [beforeRules = ""] = text.split(APPENDED_RULES, 1);
  const request = (beforeRules.split(REQUEST_HEADING, 2).at(-1) ?? "").trim();
  return NOTICE.test(openingOf(request)) ? "" : request;
}
