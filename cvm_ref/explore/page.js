// Draws what the package computed. Items reach the page only as text nodes and attribute values.
"use strict";

const $ = (id) => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const last = data.frames.length - 1;
const commas = (number) => number.toLocaleString("en");
let slider = data.sliders[0];
let timer = null;

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false) node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS($("law").namespaceURI, tag), attributes, children);
const item = (x) => html("bdi", { title: data.labels[x] }, data.names[x]);

// Empties a chart, draws its axes, and returns its scales.
function chart(node, right, top, ticks) {
  const { width, height } = node.getBoundingClientRect();
  const x = (value) => 60 + (value / right) * (width - 88);
  const y = (value) => height - 20 - (value / top) * (height - 44);
  const label = (left, down, anchor, text) =>
    svg("text", { x: left, y: down, "text-anchor": anchor }, text);
  node.replaceChildren(
    svg("path", { class: "axis", d: `M${x(0)} ${y(top)}V${y(0)}H${x(right)}` }),
    label(x(0) - 8, y(top) + 4, "end", String(top)),
    label(x(0) - 8, y(0), "end", "0"),
    ...ticks.map(([value, text]) => label(x(value), height - 4, "middle", text)),
  );
  return { x, y, label };
}

function drawLevels(frame, current) {
  const columns = [...data.labels.keys()];
  const rows = frame.Y.map((members, k) =>
    html(
      "tr",
      { class: k === frame.row && "X" },
      html("th", { scope: "row" }, k === frame.row ? "X = Y" : "Y", html("sub", {}, String(k))),
      ...columns.map((x) => html("td", {}, members.includes(x) ? "●" : "")),
    ),
  );
  const names = columns.map((x) =>
    html("th", { scope: "col", "aria-current": x === current }, item(x)),
  );
  const long = data.names.some((name) => name.length > 1);
  $("levels").replaceChildren(
    ...rows.reverse(),
    html("tr", { class: long && "long" }, html("td", {}), ...names),
  );
  const column = names[current]?.getBoundingClientRect();
  const view = $("scroll").getBoundingClientRect();
  if (column) $("scroll").scrollLeft += column.left - view.left - view.width * 0.7;
}

function drawTrajectory(position) {
  const m = data.stream.length;
  const settled = (frames) => [...new Map(frames.map((frame) => [frame.i, frame])).values()];
  const top = Math.max(...data.frames.flatMap((frame) => [frame.estimate, frame.truth]));
  const { x, y } = chart($("trajectory"), m, top, [[0, "0"], [m, `item ${m}`]]);
  const past = settled(data.frames.slice(0, position + 1));
  const line = (name, key) => {
    const known = past.filter((frame) => frame[key] !== null);
    return svg("polyline", { class: name, points: known.map((f) => [x(f.i), y(f[key])]).join(" ") });
  };
  $("trajectory").append(line("inside", "estimate"), line("truth", "truth"));
}

function show(position) {
  $("position").value = position; // The range clamps it.
  position = $("position").valueAsNumber;
  const frame = data.frames[position];
  const current = frame.line > 1 && frame.line < 9 ? data.stream[frame.i - 1] : null;
  const [before, after] = frame.says.split("{}");
  $("says").replaceChildren(
    html("b", {}, `Line ${frame.line}. `),
    before,
    ...(after === undefined ? [] : [item(current), after]),
  );
  $("stream").replaceChildren(
    ...data.stream.map((x, n) => {
      const now = current !== null && n + 1 === frame.i;
      return html("li", { class: n >= frame.i && "later", "aria-current": now }, item(x));
    }),
  );
  $("listing").replaceChildren(
    ...data.listing.map((text, n) => {
      const lines = text.split("\n").map((line) => html("div", {}, line));
      return html("li", { "aria-current": n + 1 === frame.line }, ...lines);
    }),
  );
  $("coins").replaceChildren(
    ...Object.entries(frame.coins).map(([x, bits]) =>
      html("li", {}, item(x), `: ${bits.join(" ") || "none needed"}`),
    ),
  );
  $("X").replaceChildren(...frame.X.map((x) => html("li", {}, item(x))));
  $("p").textContent = frame.p;
  $("estimate").textContent = frame.estimate ?? "⊥";
  $("truth").textContent = frame.truth;
  drawLevels(frame, current);
  drawTrajectory(position);
  if (position === last) pause();
}

function drawLaw() {
  const curve = slider.curves[$("thresh").valueAsNumber];
  const F0 = slider.distinct;
  const top = Math.max(0, ...[...curve.inside, ...curve.outside].map(([, chance]) => chance)) || 1;
  const ticks = [[0, "0"], [F0, `F₀ = ${commas(F0)}`], [2 * F0, commas(2 * F0)]];
  const { x, y, label } = chart($("law"), 2 * F0, top, ticks);
  const [low, high] = slider.band.map(x);
  const width = Math.max(1, Math.min(8, (x(1) - x(0)) / 2));
  const stems = (name) => {
    const d = curve[name].map(([output, chance]) => `M${x(output)} ${y(0)}V${y(chance)}`).join("");
    return svg("path", { class: name, style: `stroke-width: ${width}`, d });
  };
  $("law").append(
    svg("rect", { class: "band", x: low, y: y(top), width: high - low, height: y(0) - y(top) }),
    stems("inside"),
    stems("outside"),
    label(0, 10, "start", "probability"),
    label(x(2 * F0) + 24, 10, "end", curve.beyond && `larger outputs: ${curve.beyond} in all`),
  );
  $("size").textContent = commas(curve.thresh);
  $("thresh").setAttribute("aria-valuetext", curve.thresh);
  for (const id of ["error", "bound", "verdict", "fail"]) $(id).textContent = curve[id];
  $("method").textContent = slider.method;
}

function choose(chosen) {
  slider = chosen;
  const start = slider.curves.findIndex((curve) => curve.thresh >= data.thresh);
  $("thresh").max = slider.curves.length - 1;
  $("thresh").value = start < 0 ? $("thresh").max : start;
  drawLaw();
}

const here = () => $("position").valueAsNumber;

function pause() {
  clearInterval(timer);
  timer = null;
  $("play").textContent = "Play";
  $("says").ariaLive = "polite";
}

function play() {
  if (here() === last) show(0);
  timer = setInterval(() => show(here() + 1), 700);
  $("play").textContent = "Pause";
  $("says").ariaLive = "off"; // A screen reader could not keep up.
}

function go(position) {
  pause();
  show(position);
}

$("back").onclick = () => go(here() - 1);
$("next").onclick = () => go(here() + 1);
$("play").onclick = () => (timer === null ? play() : pause());
$("thinning").onclick = () => {
  const full = data.frames.findIndex((_, n) => n > here() && data.frames[n + 1]?.line === 6);
  go(full < 0 ? last : full);
};
$("position").oninput = () => go(here());
$("thresh").oninput = drawLaw;
document.onkeydown = (event) => {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  const taken = event.altKey || event.metaKey || event.target.matches("input, #scroll");
  if (step && !taken) go(here() + step);
};
window.onresize = () => {
  drawTrajectory(here());
  drawLaw();
};

$("summary").textContent = data.summary;
$("key").append(...data.labels.map((label) => html("li", {}, html("bdi", {}, label))));
$("key").parentNode.hidden = data.names.every((name) => name.length === 1);
$("epsilon").textContent = data.epsilon;
$("position").max = last;
for (const each of data.sliders) {
  const radio = html("input", { type: "radio", name: "stream", checked: each === slider });
  radio.onchange = () => choose(each);
  $("streams").append(html("label", {}, radio, ` ${each.name}`));
}
show(0);
choose(slider);
