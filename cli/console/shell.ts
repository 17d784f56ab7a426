import { messageOf } from "../../src/chat/index.ts";
import type { Topics } from "../../src/server/admin/index.ts";
import type { ProxyApi } from "../proxy-api.ts";
import { Feed } from "./feed.ts";
import { type Binding, bindingFor } from "./keys.ts";
import { Pager } from "./pager.ts";
import type { Page, Tab, Tools } from "./tab.ts";
import { TABS } from "./tabs/index.ts";
import { footer, help, statusLine, tabBar } from "./view/chrome.ts";
import { fixed, panel, paragraphs, render, share, stack } from "./view/layout.ts";
import { accent, bad, bold, good, type Line, line, muted, type Size, type Text, warn, wrap } from "./view/text.ts";

const NOTICE_MS = 4000;
const MAX_FILTER = 100;

export interface ShellOptions {
  readonly api: ProxyApi;
  /** What `q` does, for the help. */
  readonly quitting: string;
  quit(): void;
  /** There is something new to draw. */
  changed(): void;
}

/** The console's view model: which tab is shown, what a key does now, and the frame to draw. It knows no terminal. */
export class Shell {
  readonly #options: ShellOptions;
  readonly #feed: Feed;
  readonly #url: string;
  readonly #tabs = TABS.map((make) => make());
  readonly #filters = new Map<Tab, string>();
  readonly #help = new Pager<true>();
  #index = 0;
  #typing = false;
  #question?: { readonly text: string; yes(): void };
  #notice?: { readonly text: Line; readonly until: number };
  #actions: Promise<void> = Promise.resolve();
  #closed = false;

  constructor(options: ShellOptions) {
    this.#options = options;
    // The path of a proxy's URL may hold a key.
    this.#url = new URL(options.api.url).origin;
    this.#feed = new Feed(options.api, options.changed);
    this.#follow();
  }

  press(key: string): void {
    this.#notice = undefined;
    const binding = bindingFor(this.#bindings(this.#page()), key);
    if (binding) binding.run(key);
    else if (this.#typing && key.length === 1) this.#setFilter((this.#filter + key).slice(0, MAX_FILTER));
  }

  frame(size: Size): Line[] {
    const page = this.#page();
    const { title } = this.#tab;
    const sections = { [title]: page.keys, Everywhere: this.#ownKeys(page) };
    const message = wrap(this.#message(), size.width - 2).map((text) => line(" ", text));
    const status = statusLine(this.#feed.data.status, this.#url, this.#filter);
    const screen = stack(
      fixed(1, tabBar(this.#tabs, this.#tab)),
      share(1, this.#help.item ? this.#help.panel("Keys", help(sections)) : page.body),
      this.#message() ? fixed(Math.min(message.length, size.height >> 2), () => message) : fixed(1, status),
      fixed(1, footer(this.#bindings(page))),
    );
    return render(screen, size);
  }

  /** Resolves once the actions that were asked for are done. */
  close(): Promise<void> {
    this.#closed = true;
    this.#feed.close();
    return this.#actions;
  }

  get #tab(): Tab {
    return this.#tabs[this.#index] as Tab;
  }

  get #filter(): string {
    return this.#filters.get(this.#tab) ?? "";
  }

  #setFilter(filter: string): void {
    this.#filters.set(this.#tab, filter);
  }

  #follow(): void {
    const { topics, extras = [] } = this.#tab;
    if (!this.#closed) this.#feed.follow(["status", ...topics, ...extras]);
  }

  #show(index: number): void {
    this.#tab.leave?.();
    this.#index = (index + this.#tabs.length) % this.#tabs.length;
    this.#follow();
  }

  #page(): Page {
    const { data, problems } = this.#feed;
    const { title, topics } = this.#tab;
    const needed = ["status" as const, ...topics];
    const problem = needed.map((topic) => problems.get(topic)).find(Boolean);
    if (problem || needed.some((topic) => !data[topic])) {
      return { keys: [], body: panel(title, paragraphs(problem ? bad(problem) : muted("Loading…"))) };
    }
    return this.#tab.page(data as Topics, {
      url: this.#url,
      filter: this.#filter,
      act: this.#act,
      confirm: (text, yes) => {
        this.#question = { text, yes };
      },
    });
  }

  /** One at a time, so that a save never overtakes the edit before it. A failure stays until the next key. */
  readonly #act: Tools["act"] = (path, body, done) => {
    this.#actions = this.#actions.then(async () => {
      try {
        this.#notice = { text: good(done(await this.#options.api.post(`/admin/${path}`, body))), until: soon() };
      } catch (error) {
        this.#notice = { text: bad(messageOf(error)), until: Number.POSITIVE_INFINITY };
      }
      this.#follow();
      this.#options.changed();
    });
  };

  /** What takes the place of the status line. */
  #message(): Text {
    const { outage } = this.#feed;
    if (this.#question) return bold(warn(this.#question.text));
    if (this.#typing) return line(accent("/"), this.#filter, accent("█"));
    if (this.#notice && Date.now() < this.#notice.until) return this.#notice.text;
    return outage && bad(`Reconnecting to ${this.#url}. ${outage}`);
  }

  #bindings(page: Page): Binding[] {
    const interrupt: Binding = { keys: ["C-c"], label: "Ctrl+C", does: "quit", run: this.#options.quit };
    if (this.#question) return [...this.#answerKeys(), interrupt];
    if (this.#typing) return [...this.#filterKeys(), interrupt];
    if (this.#help.item) return [...this.#help.keys(), ...this.#ownKeys({ ...page, filters: false })];
    return [...page.keys, ...this.#ownKeys(page)];
  }

  #answerKeys(): Binding[] {
    const answer = (key: string): void => {
      if (key === "y") this.#question?.yes();
      this.#question = undefined;
    };
    return [
      { keys: ["y"], label: "y", does: "yes", hint: "yes", run: answer },
      { keys: ["n", "escape", "q"], label: "n", does: "no", hint: "no", run: answer },
    ];
  }

  #filterKeys(): Binding[] {
    const finish = (key: string): void => {
      if (key === "escape") this.#setFilter("");
      this.#typing = false;
    };
    const erase = (key: string): void => this.#setFilter(key === "C-u" ? "" : [...this.#filter].slice(0, -1).join(""));
    return [
      { keys: ["enter", "up", "down"], label: "Enter", does: "keep the filter", hint: "keep", run: finish },
      { keys: ["escape"], label: "Esc", does: "clear the filter", hint: "clear", run: finish },
      { keys: ["backspace", "C-u"], label: "Backspace", does: "erase", run: erase },
    ];
  }

  #ownKeys({ filters }: Page): Binding[] {
    const digits = this.#tabs.map((_, index) => String(index + 1));
    const step = (key: string): void => this.#show(this.#index + (key === "tab" || key === "right" ? 1 : -1));
    const jump = (digit: string): void => this.#show(Number(digit) - 1);
    const type = (): void => {
      this.#typing = true;
    };
    const clear = (): void => this.#setFilter("");
    const toggleHelp = (): void => this.#help.open(this.#help.item ? undefined : true);
    const { quitting, quit } = this.#options;
    return [
      {
        keys: ["escape"],
        label: "Esc",
        does: "clear the filter",
        hint: "clear filter",
        off: !this.#filter,
        run: clear,
      },
      { keys: ["/"], label: "/", does: "filter the rows by some words", hint: "filter", off: !filters, run: type },
      { keys: digits, label: `1-${digits.length}`, does: "go to a tab", hint: "tabs", run: jump },
      { keys: ["tab", "right"], label: "Tab", does: "the next tab; also →", run: step },
      { keys: ["S-tab", "left"], label: "Shift+Tab", does: "the previous tab; also ←", run: step },
      { keys: ["?"], label: "?", does: "show or hide this help", hint: "help", run: toggleHelp },
      { keys: ["q", "C-c"], label: "q", does: `${quitting}; also Ctrl+C`, hint: "quit", run: quit },
    ];
  }
}

function soon(): number {
  return Date.now() + NOTICE_MS;
}
