// Reading what analysis_page/embedded.py packed into the page.

/** Null if the page has no such data. */
async function unpack(id) {
  const holder = byId(id);
  if (!holder) return null;
  const binary = atob(holder.textContent);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < binary.length; at++) bytes[at] = binary.charCodeAt(at);
  const inflated = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  return new Response(inflated).json();
}

/** The commits that changed a line, the latest first. Lines are numbered from 1. */
function changesOf({ latest, touches }, line) {
  const commits = [];
  for (let touch = latest[line - 1]; touch >= 0; touch = touches.previous[touch]) {
    commits.push(touches.commit[touch]);
  }
  return commits;
}

/** By the figure as it is printed, so that two that read alike look alike. */
const shadeOf = (index, times) =>
  index.shadeBounds.filter((bound) => Number(times.toPrecision(2)) >= bound).length;

/** Of a file or a folder: its risk against that of as many average lines. */
const timesAverage = ({ risk, usual }) => (usual ? risk / usual : 0);

const factsOf = (file) =>
  `${amount(file.risk)} expected defects in ${countOf(file.lines, "line")}, ` +
  `${amount(timesAverage(file))}x the average line${readingOf(file)}`;

const READING = ["inspected", "changed", "unread"];

const readingOf = ({ inspected, changed, unread }) =>
  unread === undefined
    ? ""
    : `. Lines of code: ${grouped(inspected)} inspected, ${grouped(changed)} changed since, ${grouped(unread)} unread`;
