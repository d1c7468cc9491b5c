"use strict";
// A slider for each input, with the model's slice along it. Users' names only ever become text nodes.

const model = JSON.parse(document.getElementById("model").textContent);
const point = model.sliders.map(each => each.start), panels = [];
const WIDTH = 300, HEIGHT = 170, LEFT = 62, RIGHT = 14, TOP = 8, BOTTOM = 24, SLICE = 34;
const chooser = document.getElementById("output");

function element(parent, tag, attributes = {}, text = "") {
  const made = parent.closest("svg") || tag === "svg"
    ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  made.textContent = text;
  return parent.appendChild(made);
}

function shown(value, digits) {
  const rounded = Number(value.toPrecision(digits)), size = Math.abs(rounded);
  return size && (size < 1e-3 || size >= 1e6) ? rounded.toExponential().replace("+", "") : String(rounded);
}

// At most five, so that their labels cannot collide.
function ticks(low, high, log) {
  if (log && high >= 10 * low) {
    const first = Math.ceil(Math.log10(low) - 1e-9), last = Math.floor(Math.log10(high) + 1e-9), found = [];
    for (let power = first - 1; power <= last; power++) {
      if ((power - first) % Math.ceil((last - first + 1) / 4) === 0) found.push(10 ** power);
      if (last - first < 2) found.push(3 * 10 ** power);
    }
    return found.filter(each => each >= low * (1 - 1e-9) && each <= high * (1 + 1e-9));
  }
  const rough = (high - low) / 4, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find(each => each * power >= rough * (1 - 1e-9)), first = Math.ceil(low / step - 1e-9);
  return [0, 1, 2, 3, 4].map(k => (first + k) * step).filter(each => each <= high + 1e-9 * step);
}

function range(values, log) {
  const finite = values.filter(Number.isFinite), low = Math.min(...finite), high = Math.max(...finite);
  const pad = high - low > 1e-9 * Math.abs(high) ? 0 : 0.1 * Math.abs(high) || 1;
  return { low: low - pad, high: high + pad, log: log && low > 0 };
}

function scale({ low, high, log }, from, to) {
  const f = log ? Math.log : value => value;
  return value => from + (to - from) * (f(value) - f(low)) / (f(high) - f(low));
}

function chart(svg, across, up, rows, { labels, discrete, marked }) {
  const inset = discrete ? 24 : 0, x = scale(across, LEFT + inset, WIDTH - RIGHT - inset), y = scale(up, HEIGHT - BOTTOM, TOP);
  svg.replaceChildren();
  for (const [k, row] of rows.entries()) {
    if (!row.outside) continue;
    const from = k ? (x(rows[k - 1].at) + x(row.at)) / 2 : LEFT, to = rows[k + 1] ? (x(rows[k + 1].at) + x(row.at)) / 2 : WIDTH - RIGHT;
    element(svg, "rect", { class: "outside", x: from, width: to - from, y: TOP, height: HEIGHT - TOP - BOTTOM });
  }
  for (const each of ticks(up.low, up.high, up.log)) {
    element(svg, "line", { class: "grid", x1: LEFT, x2: WIDTH - RIGHT, y1: y(each), y2: y(each) });
    element(svg, "text", { x: LEFT - 5, y: y(each) + 4, "text-anchor": "end" }, shown(each, 8));
  }
  let taken = 0;
  for (const each of discrete ? rows.map(row => row.at) : ticks(across.low, across.high, across.log)) {
    const label = element(svg, "text", { class: "tick", x: x(each), y: HEIGHT - 7, "text-anchor": "middle" }, labels?.[each].slice(0, 12) ?? shown(each, 8));
    const half = label.getComputedTextLength() / 2;
    if (x(each) - half < taken + 4) label.remove(); else taken = x(each) + half;
  }
  const line = (list, k) => list.map(row => `${x(row.at)},${clamp(y(row.values[k]), 0, HEIGHT - BOTTOM)}`).join(" ");
  if (discrete) {
    for (const row of rows) {
      element(svg, "polyline", { class: "whisker", points: `${line([row], 1)} ${line([row], 2)}` });
      element(svg, "circle", { class: "level", cx: x(row.at), cy: y(row.values[0]), r: 3 });
    }
  } else {
    element(svg, "polygon", { class: "band", points: `${line(rows, 1)} ${line([...rows].reverse(), 2)}` });
    element(svg, "polyline", { class: "slice", points: line(rows, 0) });
  }
  element(svg, "circle", { class: "here", cx: x(marked[0]), cy: y(marked[1]), r: 4 });
}

function moved(k, value) {
  const followers = model.followers[k];
  return point.map((each, j) => j === k ? value : each + (followers?.[j] ?? 0) * (value - point[k]));
}

function draw() {
  const name = model.order.outputs[chooser.value], about = model.outputs[name], [here] = predict(model, point, [name]);
  const group = model.groups.find(each => each.outputs.includes(name)), isComplex = group.complex?.[group.outputs.indexOf(name)];
  const digits = clamp(Math.ceil(Math.log10(Math.abs(here[0]) / (here[2] - here[1]))) + 2 || 6, 4, 8);
  const readout = document.getElementById("prediction"), outside = whyOutside(model, point), idle = idleInputs(model, point);
  readout.dataset.values = JSON.stringify(here);
  readout.textContent = `${isComplex ? "magnitude " : ""}${shown(here[0], digits)} ${about.unit ?? ""}`
    + (model.has_bands && !isComplex ? ` (95% band: ${shown(here[1], digits)} to ${shown(here[2], digits)})` : "");
  document.getElementById("outside").textContent = outside ? `This point breaks ${outside}, so the model extrapolates.` : "";
  const slices = panels.map(({ k }) => {
    const stops = model.sliders[k].stops, every = model.sliders[k].discrete ? 1 : Math.ceil(stops.length / SLICE);
    return stops.filter((_, j) => j % every === 0 || j === stops.length - 1)
      .map(at => ({ at, values: predict(model, moved(k, at), [name])[0], outside: whyOutside(model, moved(k, at)) }));
  });
  const inView = [here, ...slices.flat().filter(row => outside || !row.outside).map(row => row.values)];
  // One wild band must not flatten every slice.
  const means = range(inView.map(each => each[0]), about.log), reach = Math.max(means.high - means.low, here[2] - here[1]);
  const up = range(inView.flat().map(each => clamp(each, means.low - reach, means.high + reach)), about.log);
  for (const [j, { k, box, svg, slider, field }] of panels.entries()) {
    const { stops, log, discrete } = model.sliders[k], labels = model.inputs[model.order.inputs[k]].categories;
    chart(svg, range(stops, log), up, slices[j], { labels, discrete, marked: [point[k], here[0]] });
    box.classList.toggle("idle", idle.has(k));
    slider.value = stops.reduce((best, each, at) => Math.abs(each - point[k]) < Math.abs(stops[best] - point[k]) ? at : best, 0);
    if (field !== document.activeElement) field.value = labels ? point[k] : Number(point[k].toPrecision(12));
  }
  drawCurve(name, group, here[0]);
}

function drawCurve(name, group, value) {
  const box = document.getElementById("curve"), own = Object.hasOwn(model.curves, name) && model.curves[name];
  const names = group.outputs.filter(each => own && model.curves[each]?.[0] === own[0]);
  box.hidden = names.length < 2;
  if (box.hidden) return;
  const rows = predict(model, point, names).map((values, k) => ({ at: model.curves[names[k]][1], values })).sort((a, b) => a.at - b.at);
  const [first, middle, last] = [0, rows.length >> 1, rows.length - 1].map(k => rows[k].at);
  box.querySelector("span").textContent = `${own[0]} along its axis`;
  const across = range([first, last], middle - first < (last - first) / 5);
  chart(box.querySelector("svg"), across, range(rows.flatMap(row => row.values), model.outputs[name].log), rows, { marked: [own[1], value] });
}

function set(k, value) {
  if (!Number.isFinite(value)) return;
  point.splice(0, point.length, ...moved(k, value));
  draw();
}

for (const [k, name] of model.order.inputs.entries()) {
  const { stops } = model.sliders[k], { categories, unit } = model.inputs[name];
  if (stops.length < 2) continue;
  const box = element(document.getElementById("panels"), "div", { class: "panel" }), label = element(box, "label");
  element(label, "span", {}, unit ? `${name} (${unit})` : name);
  const field = element(label, categories ? "select" : "input", categories ? {} : { type: "number", step: "any" });
  for (const [value, text] of categories?.entries() ?? []) element(field, "option", { value }, text);
  const svg = element(box, "svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": `The model along ${name}` });
  const slider = element(box, "input", { type: "range", min: 0, max: stops.length - 1, "aria-label": name });
  slider.addEventListener("input", () => { field.blur(); set(k, stops[slider.value]); });
  field.addEventListener("input", () => set(k, field.value === "" ? NaN : Number(field.value)));
  panels.push({ k, box, svg, slider, field });
}
for (const [value, name] of model.order.outputs.entries()) element(chooser, "option", { value }, name);
chooser.addEventListener("input", draw);
draw();
