// The panel beside the source: a line's figure and history, and the reasons of the place around it.

const LISTED_FUNCTIONS = 8;
const COVERAGE = { untested: "No test runs this line.", covered: "A test runs this line." };
const INSPECTION = ["", "This function has changed since it was inspected.", "This function is inspected as it stands."];

function lineDetails(index, source, line) {
  const fixes = source.fixes[line] ?? [];
  const others = changesOf(source, line).filter((commit) => !fixes.includes(commit));
  const often = { 1: "once", 2: "twice" }[fixes.length] ?? `${grouped(fixes.length)} times`;
  const failure = source.failures[line];
  const coverage = COVERAGE[source.kind[line - 1]];
  const reading = INSPECTION[source.reading[line - 1]];
  return [
    element("h3", {}, `Line ${line}`),
    ...(failure ? [element("p", { class: "failure" }, ...breakable(failure))] : [lineFigure(index, source, line)]),
    ...(source.defects[line] ?? []).map((text) => element("p", { class: "failure" }, text)),
    ...(reading ? [element("p", {}, reading)] : []),
    ...(coverage ? [element("p", {}, coverage)] : []),
    ...commitList(`Fixed ${often}, here or where this line came from`, "fixes", source, fixes),
    ...commitList(fixes.length ? "Other changes" : "Changes", "changes", source, others),
  ];
}

function lineFigure(index, source, line) {
  const risk = source.risk[line - 1];
  const where = source.kind[line - 1] ? "here" : "in a blank line, a comment or an import";
  if (!risk) return element("p", {}, `No defect is expected ${where}.`);
  const times = risk / index.average;
  const badge = chip(`${amount(times)}x`, shadeOf(index, times));
  return element("p", {}, badge, ` the average line: ${amount(risk)} expected defects`);
}

function commitList(title, kind, { commits }, chosen) {
  if (!chosen.length) return [];
  const items = chosen.map((at) => commitItem(commits, at));
  return [element("h3", {}, title), element("ol", { class: `history ${kind}` }, ...items)];
}

function commitItem(commits, at) {
  const linked = (text, href) => (href ? element("a", { href, rel: "noreferrer" }, text) : text);
  const facts = [element("code", {}, linked(commits.hash[at], commits.url[at])), ` · ${commits.date[at]}`];
  if (commits.request[at]) facts.push(" · ", linked(commits.request[at], commits.requestUrl[at]));
  if (commits.laterFixes[at]) {
    facts.push(` · ${countOf(commits.laterFixes[at], "fix was", "fixes were")} traced to it`);
  }
  const subject = element("p", { class: "subject" }, commits.subject[at]);
  return element("li", {}, subject, element("p", { class: "where" }, ...facts));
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
      element("h3", {}, "In ", element("span", { class: "name" }, ...breakable(place.name))),
      element("p", {}, `${place.defects} expected defects (90% interval ${place.interval}). ${place.why}`),
    );
  }
  if (functions.length > 1) {
    const item = (row) => element("li", {}, chip(row.defects, row.shade), placeLink(row));
    parts.push(
      element("h3", {}, "Expected defects in this file's functions"),
      element("ol", { class: "functions" }, ...functions.slice(0, LISTED_FUNCTIONS).map(item)),
    );
  }
  return parts;
}
