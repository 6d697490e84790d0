// Which of a folder's children get a box on the map. Every box has room for its label.

const LABEL_HEIGHT = 20;
const LABEL_WIDTH = 64; // pixels; a longer label may be cut short
const MOST_BOXES = 150;
const GROUPS = 6;

const pen = document.createElement("canvas").getContext("2d");
const rem = Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
pen.font = `${0.7 * rem}px ${getComputedStyle(document.body).fontFamily}`; // as in treemap.css
const widthOf = (label) => pen.measureText(label).width + 8;

const labelIn = (folder, node) => (node.isGroup ? node.name : node.path.slice(folder.path.length));

const hasRoom = (label, along, across) =>
  across >= LABEL_HEIGHT && along >= Math.min(widthOf(label), LABEL_WIDTH);

/** The label runs down a box that is too narrow for it. */
const isUpright = (label, { width, height }) => !hasRoom(label, width, height);

/** Several children of a folder as one, which opens like a folder. */
function groupOf(folder, children, name) {
  if (children.length === 1) return children[0];
  const group = Object.assign(folderNode(name, folder), { path: folder.path, isGroup: true });
  for (const child of children) {
    group.children.set(child.path, child);
    addUp(group, child);
  }
  return group;
}

/** Each node with its box, or null if a label would not fit. No weight counts as under `least`. */
function placed(folder, nodes, box, least = 0) {
  const boxes = squarify(nodes.map((node) => Math.max(node.risk, least)), box);
  const fits = ({ width, height }, at) => {
    const label = labelIn(folder, nodes[at]);
    return hasRoom(label, width, height) || hasRoom(label, height, width);
  };
  return boxes.every(fits) ? nodes.map((node, at) => [node, boxes[at]]) : null;
}

const byRisk = (folder) => [...folder.children.values()].map(innermost).sort((a, b) => b.risk - a.risk);

function withRest(folder, children, count) {
  const rest = children.slice(count);
  const last = rest.length ? [groupOf(folder, rest, `${grouped(rest.length)} more`)] : [];
  return [...children.slice(0, count), ...last];
}

/** As many of the riskiest children as can be labelled, and one box for the rest; or null. */
function arranged(folder, box) {
  const children = byRisk(folder);
  const smallest = (folder.risk * LABEL_HEIGHT ** 2) / (box.width * box.height);
  const large = children.filter((child) => child.risk >= smallest).length;
  for (let count = Math.min(large, MOST_BOXES); count > 0; count--) {
    const found = placed(folder, withRest(folder, children, count), box);
    if (found) return found;
  }
  return null;
}

/** For the open folder, when all its children are tiny or one dwarfs the rest: small boxes grow. */
function forced(folder, box) {
  const children = byRisk(folder);
  let nodes = withRest(folder, children, 1);
  if (children.length > GROUPS && children[0].risk < folder.risk / 2) {
    const size = Math.ceil(children.length / GROUPS);
    nodes = [];
    for (let at = 0; at < children.length; at += size) {
      const part = children.slice(at, at + size);
      nodes.push(groupOf(folder, part, `${labelIn(folder, part[0])} and ${grouped(part.length - 1)} more`));
    }
  }
  for (let least = folder.risk / 100; least < folder.risk; least *= 1.2) {
    const found = placed(folder, nodes, box, least);
    if (found) return found;
  }
  return [];
}
