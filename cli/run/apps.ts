import type { Link } from "./agents.ts";

/** A program that is set up in its own window, so its settings can only be shown. */
export interface App {
  readonly title: string;
  /** Where the fields are. */
  readonly place: string;
  fields(link: Link): Readonly<Record<string, string>>;
  readonly remark?: string;
}

const IN_A_CONTAINER =
  "From a container, use the host's address for 127.0.0.1, start deltaproxy with --host 0.0.0.0, and give a key.";

const ROWS: Readonly<Record<string, App>> = {
  "roo-code": {
    title: "Roo Code",
    place: "Settings > Providers",
    fields: ({ url, key, model }) => ({
      "API Provider": "OpenAI Compatible",
      "Base URL": `${url}/v1`,
      "API Key": key,
      Model: model,
    }),
    remark: "The Cline and Kilo Code extensions take the same.",
  },
  cursor: {
    title: "Cursor",
    place: "Cursor Settings > Models",
    fields: ({ model }) => ({
      "Override OpenAI Base URL": "https://YOUR_PUBLIC_HOST/v1",
      "OpenAI API Key": "YOUR_KEY",
      "Add Custom Model": model,
    }),
    remark:
      "Cursor calls from its own servers, so the proxy needs a public HTTPS address. Set server.api_key before you give it one.",
  },
  openhands: {
    title: "OpenHands",
    place: "Settings > LLM > Advanced",
    fields: ({ url, key, model }) => ({ "Custom Model": `openai/${model}`, "Base URL": `${url}/v1`, "API Key": key }),
    remark: IN_A_CONTAINER,
  },
  "open-webui": {
    title: "Open WebUI",
    place: "Admin Settings > Connections > OpenAI API",
    fields: ({ url, key }) => ({ URL: `${url}/v1`, Key: key }),
    remark: IN_A_CONTAINER,
  },
};

export const APPS: ReadonlyMap<string, App> = new Map(Object.entries(ROWS));
