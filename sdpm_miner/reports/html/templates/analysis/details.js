// The panel beside the source: a line's figure and history, and the reasons of the place around it.

const LISTED_FUNCTIONS = 8;

function lineDetails(index, source, line) {
  const risk = source.risk[line - 1];
  const times = risk / index.average;
  const touches = touchesOf(source, line);
  const badge = chip(`${times.toFixed(1)}×`, shadeOf(index, times));
  const figure = risk
    ? [badge, ` the average: ${amount(risk)} expected defects`]
    : ["No defect is expected here."];
  return [
    element("h3", {}, `Line ${line}`),
    element("p", {}, ...figure),
    element("h3", {}, `Touched by ${countOf(touches.length, "change set")}`),
    element("ol", { class: "history" }, ...touches.map((touch) => historyItem(source, touch))),
  ];
}

function historyItem({ touches, changeSets }, touch) {
  const at = touches.changeSet[touch];
  const facts = [element("code", {}, changeSets.commit[at]), ` · ${changeSets.date[at]}`];
  if (touches.byFix[touch]) facts.push(" · ", element("strong", {}, "bug fix"));
  if (changeSets.laterFixes[at]) {
    facts.push(` · needed ${countOf(changeSets.laterFixes[at], "later fix", "later fixes")}`);
  }
  return element(
    "li",
    { class: touches.byFix[touch] ? "fix" : "" },
    element("p", {}, changeSets.subject[at]),
    element("p", { class: "where" }, ...facts),
  );
}

/** The innermost function around the line, or else the file; then the file's riskiest functions. */
function placeDetails(index, file, line) {
  const inFile = (row) => row.file === file;
  const functions = (index.rows.function ?? []).filter(inFile);
  const around = functions.filter((row) => row.start <= line && line <= row.end);
  const place = around.sort((a, b) => b.start - a.start)[0] ?? index.rows.file.find(inFile);
  const parts = [];
  if (place) {
    parts.push(
      element("h3", {}, "In ", element("span", { class: "name" }, place.name)),
      element("p", {}, `${place.defects} expected defects (${place.interval}). ${place.why}`),
      nextStep(place),
    );
  }
  if (functions.length > 1) {
    const item = (row) => element("li", {}, chip(row.defects, row.shade), placeLink(row));
    parts.push(
      element("h3", {}, "Riskiest functions in this file"),
      element("ol", { class: "functions" }, ...functions.slice(0, LISTED_FUNCTIONS).map(item)),
    );
  }
  return parts;
}
