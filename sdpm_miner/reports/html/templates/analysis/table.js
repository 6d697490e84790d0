// Sorting and filtering the functions and files.

const FIRST_ROWS = 15;
const MORE_ROWS = 100;
const byName = new Intl.Collator("en", { numeric: true }).compare;

function ascendingBy(key) {
  if (key === "name") return (a, b) => byName(a.name, b.name);
  const field = key === "lines" ? key : `${key}_value`;
  return (a, b) => a[field] - b[field];
}

class PlaceTable {
  constructor(index) {
    this.rows = index.rows;
    this.table = document.querySelector("#places table");
    this.headings = [...this.table.querySelectorAll("th[data-key]")];
    this.switches = [...document.querySelectorAll("#places [data-level]")];
    this.state = { level: this.switches[0].dataset.level, key: "defects", ascending: false };
    for (const heading of this.headings) {
      heading.replaceChildren(button(heading.textContent, () => this.sortBy(heading.dataset.key)));
    }
    for (const each of this.switches) {
      each.addEventListener("click", () => this.update({ level: each.dataset.level }));
    }
    byId("filter").addEventListener("input", () => this.update({}));
    byId("untested")?.addEventListener("click", () => this.showUntested(!this.state.untested));
    byId("to-untested")?.addEventListener("click", () => this.showUntested(true));
    byId("more").addEventListener("click", () => this.showMore());
    this.update({});
  }

  /** Only the places with lines that no test runs, by the defects expected in those lines. */
  showUntested(untested) {
    byId("untested").ariaPressed = untested;
    this.update({ untested, key: untested ? "untested" : "defects", ascending: false });
  }

  showMore() {
    const { limit } = this.state;
    this.update({ limit: limit + MORE_ROWS });
    this.table.tBodies[limit].querySelector("a").focus();
  }

  sortBy(key) {
    const ascending = key === this.state.key ? !this.state.ascending : key === "name";
    this.update({ key, ascending });
  }

  update(changes) {
    Object.assign(this.state, { limit: FIRST_ROWS }, changes);
    const { level, key, ascending, limit, untested } = this.state;
    const words = byId("filter").value.toLowerCase().split(/\s+/).filter(Boolean);
    const matching = this.rows[level].filter((row) => {
      const text = `${row.name} ${row.where} ${row.why}`.toLowerCase();
      return (!untested || row.untested_lines) && words.every((word) => text.includes(word));
    });
    const compare = ascendingBy(key);
    matching.sort((a, b) => (ascending ? 1 : -1) * compare(a, b));
    const shown = matching.slice(0, limit);
    this.table.replaceChildren(this.table.tHead, ...shown.map(placeRows));
    const direction = ascending ? "ascending" : "descending";
    for (const each of this.headings) each.ariaSort = each.dataset.key === key ? direction : null;
    for (const each of this.switches) each.ariaPressed = each.dataset.level === level;
    byId("more").hidden = shown.length === matching.length;
    byId("shown").textContent = matching.length
      ? `${grouped(shown.length)} of ${countOf(matching.length, level)}`
      : `No ${level} matches.`;
  }
}

/** The same rows as `places` in parts.html. */
function placeRows(row) {
  const figure = (...content) => element("td", { class: "number" }, ...content);
  const aside = (text) => element("span", { class: "where" }, ...breakable(text));
  const cells = [
    element("td", {}, placeLink(row), " ", aside(row.where)),
    figure(row.defects),
    element("td", { class: "number wide-only" }, row.interval),
    ...(row.what_if ? [figure(row.what_if)] : []),
    ...(row.untested ? [figure(row.untested, " ", aside(row.untested_lines))] : []),
    figure(grouped(row.lines)),
    figure(chip(row.times, row.shade)),
  ];
  const prose = element("td", { colspan: cells.length }, ...breakable(row.why));
  const lines = [element("tr", {}, ...cells), element("tr", { class: "prose" }, prose)];
  return element("tbody", {}, ...lines);
}
