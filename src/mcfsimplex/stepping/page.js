"use strict";
// Names reach the document through textContent alone, so none is ever read as markup.
const byId = (id) => document.getElementById(id);
const { names, captions, frames } = JSON.parse(byId("data").textContent);
const tree = byId("tree");
const root = names.length - 1;
const last = frames.length - 1;

const BOX_HEIGHT = 36, ROW = 88, GAP = 12, BULGE = 70, GLIDE_MS = 450;
const SMALLEST_SCALE = 0.6;
const boxWidth = Math.max(40, 14 + widest([...captions, ...frames.flatMap((f) => f.potentials)]));
let current = 0, drawn = null, animation = 0;

function widest(texts) {
  const pen = document.createElement("canvas").getContext("2d");
  pen.font = "13px sans-serif";
  return Math.max(...[...new Set(texts)].map((text) => pen.measureText(text).width));
}

function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

const between = (from, to, share) => from.map((value, i) => value + share * (to[i] - value));

function pixels(frame) {
  return frame.places.map(([column, depth]) => [column * (boxWidth + GAP), depth * ROW]);
}

function role(frame, arc) {
  if (!frame.cycle?.includes(arc)) return "";
  return arc === frame.cycle[0] ? "entering" : arc === frame.leaving ? "cycle leaving" : "cycle";
}

function arrowhead(group, [x, y], from, to) {
  const degrees = Math.atan2(to[1] - from[1], to[0] - from[0]) * 180 / Math.PI;
  add(group, "polygon", { points: "7,0 -6,5 -6,-5", transform: `translate(${x},${y}) rotate(${degrees})` });
}

function drawTreeArc(frame, at, [arc, tail, head, flow], child) {
  const parent = tail === child ? head : tail;
  const top = [at[parent][0], at[parent][1] + BOX_HEIGHT / 2];
  const foot = [at[child][0], at[child][1] - BOX_HEIGHT / 2];
  const kind = parent === root ? "artificial" : "";
  const group = add(tree, "g", { class: `arc basic ${kind} ${role(frame, arc)}` });
  add(group, "path", { d: `M${top} L${foot}` });
  arrowhead(group, between(top, foot, 0.42), ...(tail === child ? [foot, top] : [top, foot]));
  const [x, y] = between(top, foot, 0.76);
  add(group, "text", { x, y }, flow);
}

function drawEnteringArc(from, to) {
  const isLoop = from === to;
  // It swings out to the lower side, where it hides least of the tree.
  const [dx, dy] = isLoop ? [1, 0] : [to[0] - from[0], to[1] - from[1]];
  const reach = (dx < 0 ? -BULGE : BULGE) / Math.hypot(dx, dy);
  const spread = isLoop ? BULGE / 2 : 0;
  const one = [from[0] - dy * reach - spread, from[1] + dx * reach];
  const other = [to[0] - dy * reach + spread, to[1] + dx * reach];
  const group = add(tree, "g", { class: "arc entering" });
  add(group, "path", { d: `M${from} C${one} ${other} ${to}` });
  arrowhead(group, between(between(from, to, 0.5), between(one, other, 0.5), 0.75), one, other);
}

function fit(at) {
  const [xs, ys] = [0, 1].map((axis) => at.map((place) => place[axis]));
  const margin = Math.max(boxWidth / 2 + GAP, BULGE), left = Math.min(...xs) - margin;
  const width = Math.max(...xs) + margin - left, height = Math.max(...ys) + BOX_HEIGHT + BULGE;
  tree.setAttribute("viewBox", `${left} ${-BOX_HEIGHT} ${width} ${height}`);
  // The tree shrinks to fit the window, for as long as it stays legible.
  tree.style.minWidth = `${SMALLEST_SCALE * width}px`;
  tree.style.maxWidth = `min(${width}px, var(--room) * ${width / height})`;
}

function draw(frame, at) {
  drawn = at;
  fit(at);
  tree.replaceChildren();
  if (frame.entering) drawEnteringArc(...frame.entering.map((node) => at[node]));
  frame.arcs.forEach((arc, child) => drawTreeArc(frame, at, arc, child));
  at.forEach(([x, y], node) => {
    const group = add(tree, "g", { class: "node", transform: `translate(${x},${y})` });
    add(group, "title", {}, names[node]);
    add(group, "rect", { x: -boxWidth / 2, y: -BOX_HEIGHT / 2, width: boxWidth, height: BOX_HEIGHT, rx: 7 });
    add(group, "text", { class: "name", y: -7 }, captions[node]);
    add(group, "text", { class: "potential", y: 9 }, frame.potentials[node]);
  });
}

function glideTo(frame) {
  cancelAnimationFrame(animation);
  const from = drawn, to = pixels(frame), started = performance.now();
  if (!from || matchMedia("(prefers-reduced-motion: reduce)").matches) return draw(frame, to);
  const advance = () => {
    const time = Math.min(1, (performance.now() - started) / GLIDE_MS);
    draw(frame, from.map((place, node) => between(place, to[node], time * time * (3 - 2 * time))));
    if (time < 1) animation = requestAnimationFrame(advance);
  };
  advance();
}

function show(index) {
  current = Math.max(0, Math.min(last, index));
  const frame = frames[current];
  for (const id of ["heading", "story", "cost", "unmet", "full"]) byId(id).textContent = frame[id];
  byId("position").value = current;
  byId("back").disabled = current === 0;
  byId("forward").disabled = current === last;
  byId("cycle").hidden = !frame.rows;
  byId("rows").replaceChildren();
  frame.rows?.forEach((cells, position) => {
    const row = add(byId("rows"), "tr", { class: role(frame, frame.cycle[position]) });
    for (const cell of cells) add(row, "td", {}, cell);
  });
  glideTo(frame);
}

byId("position").max = last;
byId("position").oninput = (event) => show(Number(event.target.value));
byId("back").onclick = () => show(current - 1);
byId("forward").onclick = () => show(current + 1);
document.onkeydown = (event) => {
  const target = { ArrowLeft: current - 1, ArrowRight: current + 1, Home: 0, End: last }[event.key];
  if (target === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  show(target);
};
show(0);
