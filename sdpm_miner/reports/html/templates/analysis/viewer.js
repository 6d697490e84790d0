// The dialog that shows a file. `#file=PATH&line=N` opens it, so links and Back work.

const PAGE_LINES = 25;

class Viewer {
  constructor(index) {
    this.index = index;
    this.dialog = byId("viewer");
    this.lines = byId("source");
    addEventListener("hashchange", () => this.follow());
    this.dialog.addEventListener("close", () => {
      if (!this.dialog.open && this.wanted().file >= 0) location.replace("#closed");
    });
    this.dialog.addEventListener("click", (event) => this.click(event));
    this.lines.addEventListener("keydown", (event) => this.press(event));
    byId("close").addEventListener("click", () => this.dialog.close());
    byId("next-risk").addEventListener("click", () => this.nextRiskiest());
  }

  wanted() {
    const query = new URLSearchParams(location.hash.slice(1));
    const path = query.get("file");
    const file = this.index.files.findIndex((each) => each.path === path);
    return { file, line: Number.parseInt(query.get("line"), 10) };
  }

  async follow() {
    const { file, line } = this.wanted();
    if (file < 0) return this.dialog.close();
    if (file !== this.file) {
      const source = await unpack(`source-${file}`);
      if (file !== this.wanted().file) return; // the reader has moved on meanwhile
      this.load(file, source);
    }
    if (!this.dialog.open) this.dialog.showModal();
    this.select(line || this.ranked[0] || 1, "center");
    this.lines.focus();
  }

  load(file, source) {
    const facts = this.index.files[file];
    const risks = source?.risk.map((risk, at) => (source.kind[at] ? risk : 0)) ?? [];
    Object.assign(this, { file, source, line: 0 });
    this.ranked = risks.map((_, at) => at + 1).sort((a, b) => risks[b - 1] - risks[a - 1]);
    byId("viewer-title").replaceChildren(...breakable(facts.path));
    byId("viewer-facts").textContent = factsOf(facts);
    byId("next-risk").hidden = !source;
    const absent = "To stay small and quick, this page leaves out this file's source. " +
      "For a line's history, run: sdpm explain PATH:LINE";
    this.lines.replaceChildren(
      ...(source ? sourceBlocks(this.index, source) : [element("p", {}, absent)]),
    );
    this.lines.scrollLeft = 0;
  }

  /** `block` is as for scrollIntoView. */
  select(wanted, block) {
    byId(`line-${this.line}`)?.removeAttribute("aria-selected");
    this.line = Math.max(1, Math.min(wanted, this.index.files[this.file].lastLine));
    byId("details").replaceChildren(
      ...(this.source ? lineDetails(this.index, this.source, this.line) : []),
      ...placeDetails(this.index, this.file, this.line),
    );
    byId("details").scrollTop = 0;
    const chosen = byId(`line-${this.line}`);
    if (!chosen) return;
    chosen.ariaSelected = true;
    this.lines.setAttribute("aria-activedescendant", chosen.id);
    const left = this.lines.scrollLeft;
    chosen.scrollIntoView({ block });
    this.lines.scrollLeft = left;
  }

  nextRiskiest() {
    this.select(this.ranked[this.ranked.indexOf(this.line) + 1] ?? this.ranked[0], "center");
  }

  click({ target }) {
    const line = target.closest(".line");
    if (line) this.select(Number(line.dataset.number), "nearest");
    // A link to the present address raises no hashchange.
    else if (target.closest("a")?.hash === location.hash) this.follow();
  }

  press(event) {
    if (!this.source || event.ctrlKey || event.metaKey || event.altKey) return;
    const step = {
      ArrowUp: -1,
      ArrowDown: 1,
      PageUp: -PAGE_LINES,
      PageDown: PAGE_LINES,
      Home: -Infinity,
      End: Infinity,
    }[event.key];
    if (step) this.select(this.line + step, "nearest");
    else if (event.key === "n") this.nextRiskiest();
    else return;
    event.preventDefault();
  }
}
