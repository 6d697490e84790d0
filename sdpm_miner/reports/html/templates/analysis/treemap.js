// The treemap: area is expected defects, and shade the risk against that of an average line.

const HEADING_HEIGHT = 20;

function folderNode(name, parent) {
  const path = parent ? parent.path + name : "";
  return { name, path, parent, children: new Map(), risk: 0, usual: 0, lines: 0 };
}

function addUp(folder, part) {
  for (const key of ["risk", "usual", "lines"]) folder[key] += part[key];
  for (const key of READING.filter((each) => each in part)) folder[key] = (folder[key] ?? 0) + part[key];
}

function treeOf(files) {
  const root = folderNode("All files", null);
  for (const file of files.filter((each) => each.risk > 0)) {
    const names = file.path.split("/");
    const name = names.pop();
    let folder = root;
    addUp(root, file);
    for (const part of names.map((each) => `${each}/`)) {
      if (!folder.children.has(part)) folder.children.set(part, folderNode(part, folder));
      folder = folder.children.get(part);
      addUp(folder, file);
    }
    folder.children.set(name, { ...file, name });
  }
  return root;
}

/** Go down a chain of folders that each hold only the next. */
function innermost(node) {
  const [only] = node.children?.size === 1 ? node.children.values() : [];
  return only?.children ? innermost(only) : node;
}

function readingBar(node) {
  const parts = READING.filter((state) => node[state]).map((state) => {
    const part = element("i", { class: state });
    part.style.flexGrow = node[state];
    return part;
  });
  return element("div", { class: "reading" }, ...parts);
}

class Treemap {
  constructor(index) {
    this.index = index;
    this.area = byId("treemap");
    this.folder = treeOf(index.files);
    this.area.addEventListener("keydown", (event) => this.moveFocus(event));
    const hint = byId("pointed").textContent;
    const point = ({ target }) => {
      byId("pointed").textContent = target.closest("[title]")?.title ?? hint;
    };
    for (const type of ["pointerover", "pointerleave", "focusin"]) {
      this.area.addEventListener(type, point);
    }
    new ResizeObserver(() => this.draw()).observe(this.area);
  }

  zoom(folder) {
    this.folder = folder;
    this.draw();
    this.area.firstChild?.focus({ preventScroll: true });
  }

  draw() {
    const trail = [];
    for (let folder = this.folder; folder; folder = folder.parent) {
      trail.unshift(button(folder.name, () => this.zoom(folder)));
    }
    byId("trail").replaceChildren(...(trail.length > 1 ? trail : []));
    const focused = [...this.area.children].indexOf(document.activeElement);
    const box = { x: 0, y: 0, width: this.area.clientWidth, height: this.area.clientHeight };
    this.area.replaceChildren();
    this.fill(this.folder, arranged(this.folder, box) ?? forced(this.folder, box));
    const current = this.area.children[focused] ?? this.area.firstChild;
    if (current) current.tabIndex = 0;
    if (focused >= 0) current.focus({ preventScroll: true });
  }

  /** A folder shows its children under a heading, if they can be labelled there. */
  fill(folder, boxes) {
    const gap = boxes.length > 1 ? 3 : 0;
    for (const [child, box] of boxes) {
      const { x, y, width, height } = box;
      const label = labelIn(folder, child);
      const below = { x, y: y + HEADING_HEIGHT, width: width - gap, height: height - HEADING_HEIGHT - gap };
      const opens = child.children && !child.isGroup && width > 70 && height > 3 * HEADING_HEIGHT;
      const inner = opens && (arranged(child, below) ?? (boxes.length === 1 && forced(child, below)));
      if (inner) {
        this.tile(child, label, { x, y, width, height: HEADING_HEIGHT }).classList.add("heading");
        this.fill(child, inner);
      } else {
        this.tile(child, label, box);
      }
    }
  }

  tile(node, label, { x, y, width, height }) {
    const tile = node.children
      ? button("", () => this.zoom(node))
      : element("a", { href: `#${new URLSearchParams({ file: node.path })}` });
    tile.className = `shade-${shadeOf(this.index, timesAverage(node))}`;
    tile.title = tile.ariaLabel = `${node.isGroup ? label : node.path}: ${factsOf(node)}`;
    tile.tabIndex = -1;
    const upright = isUpright(label, { width, height });
    const hasBar = "unread" in node && height > (upright ? LABEL_WIDTH + 12 : 30);
    tile.classList.toggle("upright", upright);
    tile.append(element("span", {}, label));
    const figure = amount(node.risk);
    const hasFigure = upright ? width > 36 : width > widthOf(figure) && height > (hasBar ? 48 : 36);
    if (hasFigure) tile.append(element("span", {}, figure));
    if (hasBar) tile.append(readingBar(node));
    for (const [side, pixels] of Object.entries({ left: x, top: y, width, height })) {
      tile.style[side] = `${pixels}px`;
    }
    return this.area.appendChild(tile);
  }

  /** The whole map is one stop of the Tab key. */
  moveFocus(event) {
    const { previousSibling: before, nextSibling: after } = event.target;
    const next = { ArrowLeft: before, ArrowUp: before, ArrowRight: after, ArrowDown: after };
    if (!next[event.key] || event.altKey) return;
    event.preventDefault();
    [event.target.tabIndex, next[event.key].tabIndex] = [-1, 0];
    next[event.key].focus();
  }
}
