import { type Binding, movement } from "./keys.ts";
import { type Block, BORDER, panel } from "./view/layout.ts";
import { muted, type Text } from "./view/text.ts";

/** One thing opened to be read in full, and how far it has been scrolled. */
export class Pager<Item> {
  item?: Item;
  #top = 0;
  #lastTop = 0;
  #pageRows = 10;

  open(item: Item | undefined): void {
    this.item = item;
    this.#top = 0;
  }

  /** The keys of a list whose selected item Enter opens. */
  opener(selected: Item | undefined, does: string): Binding {
    return { keys: ["enter"], label: "Enter", does, hint: "open", off: !selected, run: () => this.open(selected) };
  }

  keys(): Binding[] {
    const scroll = (rows: number): void => {
      this.#top = Math.max(0, Math.min(this.#top + rows, this.#lastTop));
    };
    return [
      { keys: ["escape", "enter"], label: "Esc", does: "go back", hint: "back", run: () => this.open(undefined) },
      ...movement("scroll", this.#pageRows, scroll),
    ];
  }

  panel(title: Text, content: Block): Block {
    return (size) => {
      const height = size.height - BORDER.height;
      const lines = content({ width: size.width - BORDER.width, height });
      this.#pageRows = height;
      this.#lastTop = Math.max(0, lines.length - height);
      this.#top = Math.min(this.#top, this.#lastTop);
      const shown = lines.slice(this.#top, this.#top + height);
      const note = this.#lastTop > 0 && muted(`lines ${this.#top + 1}-${this.#top + shown.length} of ${lines.length}`);
      return panel(title, () => shown, note)(size);
    };
  }
}
