// A file's lines, each shaded by its risk. A bar's length says the same without colour.

const BLOCK_LINES = 100;
const LINE_HEIGHT = 20; // as in viewer.css
const MARGIN_CHARACTERS = 20;

function sourceBlocks(index, source) {
  const longest = source.text.reduce((most, text) => Math.max(most, columnsOf(text)), 0);
  const blocks = [];
  for (let start = 0; start < source.text.length; start += BLOCK_LINES) {
    const texts = source.text.slice(start, start + BLOCK_LINES);
    const lines = texts.map((text, offset) => sourceLine(index, source, start + offset + 1, text));
    const block = element("div", { class: "block", role: "presentation" }, ...lines);
    block.style.height = `${lines.length * LINE_HEIGHT}px`;
    block.style.width = `${longest + MARGIN_CHARACTERS}ch`;
    blocks.push(block);
  }
  return blocks;
}

/** At most: beyond ASCII a character may be twice as wide. */
const columnsOf = (text) => text.length + (text.match(/[^ -~]/g)?.length ?? 0);

/** The mask has a letter for each character, or a space for a plain one, and may end early. */
function coloured(text, mask) {
  const characters = [...text];
  const runs = (mask.match(/(.)\1*/g) ?? []).map((run) => {
    const part = characters.splice(0, run.length).join("");
    return run[0] === " " ? part : element("span", { class: `t-${run[0]}` }, part);
  });
  return [...runs, characters.join("")];
}

/** Only code is shaded: never an import, a comment or a blank line. */
function sourceLine(index, source, line, text) {
  const kind = source.kind[line - 1];
  const times = kind ? source.risk[line - 1] / index.average : 0;
  const meter = element("span", { class: "meter" });
  meter.style.setProperty("--length", `${Math.min(Math.log2(1 + times), 5).toFixed(2)}ch`);
  const marks = ["fix-mark", kind === "covered" ? "covered-mark" : "untested-mark"];
  const made = element(
    "div",
    { id: `line-${line}`, role: "option", "data-number": line },
    meter,
    ...marks.map((mark) => element("b", { class: mark })),
    ...coloured(text, source.masks[line - 1] ?? ""),
  );
  made.className = `line shade-${shadeOf(index, times)} ${kind}`;
  made.classList.toggle("fixed", Boolean(kind && source.fixes[line]));
  made.classList.toggle("failing", line in source.failures || line in source.defects);
  made.classList.toggle("inspected", source.reading[line - 1] === 2);
  made.classList.toggle("changed", source.reading[line - 1] === 1);
  return made;
}
