"use strict";
// Making elements and wording numbers. The page's scripts are joined into one, this file first.

const byId = (id) => document.getElementById(id);

/** A string among the children becomes a text node, so users' text is never read as markup. */
function element(tag, attributes, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function button(label, onClick) {
  const made = element("button", { type: "button" }, label);
  made.addEventListener("click", onClick);
  return made;
}

const chip = (text, shade) => element("span", { class: `chip shade-${shade}` }, text);

const SEAM = /(?<=\w\/)|(?<=::)|(?<=\w)(?=\.\w{5})/; // as in excerpts.py

/** A path or a dotted name may wrap between its parts. */
const breakable = (text) => text.split(SEAM).flatMap((part, at) => (at ? [element("wbr", {}), part] : [part]));

const placeLink = (row) => element("a", { class: "name", href: row.link }, ...breakable(row.name));

const grouped = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 }).format;
const countOf = (count, one, many = `${one}s`) => `${grouped(count)} ${count === 1 ? one : many}`;

/** An estimate with no more digits than it deserves. */
function amount(value) {
  if (value >= 10) return grouped(value);
  return value >= 1 ? value.toFixed(1) : String(Number(value.toPrecision(2)));
}
