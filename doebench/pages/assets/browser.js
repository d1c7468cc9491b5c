"use strict";
// The model browser: a slider for each input, with the model's slice along it.
//
// `browser.py` writes the data, model.js evaluates the model, and chart.js draws. Users' names only ever become text
// nodes.

// A continuous slice is evaluated at about so many of its slider's stops.
const SLICE_POINTS = 34;

const model = JSON.parse(document.getElementById("model").textContent);
const chooser = document.getElementById("output");
// The current value of each input. A category is given by its number.
let point = model.sliders.map(slider => slider.start);
// One for each input that can move: { k, box, svg, slider, field }, where k is the input's number.
const panels = [];

// Returns the current point with input k at this value. The other inputs of an equation follow.
function pointWith(k, value) {
  const followers = model.followers[k];
  const step = value - point[k];
  const moved = point.map((current, j) => followers ? current + followers[j] * step : current);
  moved[k] = value;
  return moved;
}

function setInput(k, value) {
  if (!Number.isFinite(value)) return;
  point = pointWith(k, value);
  draw();
}

// Draws everything anew, for the chosen output at the current point.
function draw() {
  const name = model.order.outputs[chooser.value];
  // An output that has a formula is in no group.
  const group = model.groups.find(candidate => candidate.outputs.includes(name)) ?? { outputs: [] };
  const [here] = predict(model, point, [name]);
  const broken = whyOutside(model, point);
  showPrediction(name, group, here);
  const warning = broken ? `This point breaks ${broken}, so the model extrapolates.` : "";
  document.getElementById("outside").textContent = warning;

  const slices = panels.map(panel => sliceAlong(panel.k, name));
  // What lies outside the problem sets the scale only if the current point lies there too.
  const rowsInView = slices.flat().filter(row => broken || !row.outside);
  const yAxis = sharedAxis(here, rowsInView, model.outputs[name].log);
  const idle = idleInputs(model, point);
  for (const [j, panel] of panels.entries()) {
    drawPanel(panel, slices[j], yAxis, here[VALUE.prediction]);
    panel.box.classList.toggle("idle", idle.has(panel.k));
  }
  drawCurve(name, group, here[VALUE.prediction]);
}

function showPrediction(name, group, values) {
  const [prediction, low, high] = values;
  const isComplex = group.complex?.[group.outputs.indexOf(name)];
  const digits = digitsFor(prediction, high - low);
  let text = `${formatNumber(prediction, digits)} ${model.outputs[name].unit ?? ""}`;
  if (isComplex) {
    text = `magnitude ${text}`;
  } else if (model.has_bands) {
    text += ` (95% band: ${formatNumber(low, digits)} to ${formatNumber(high, digits)})`;
  }
  if (model.failures) {
    text += `. Chance that a run fails here: ${Math.round(100 * chanceOfFailure(model, point))}%`;
  }
  const readout = document.getElementById("prediction");
  readout.textContent = text;
  readout.dataset.values = JSON.stringify(values);
}

// Returns how many significant digits show a band of this width around a value: from 4 to 8, or 6 if it cannot tell.
function digitsFor(value, width) {
  const warranted = Math.ceil(Math.log10(Math.abs(value) / width)) + 2;
  return warranted ? clamp(warranted, 4, 8) : 6;
}

// Returns the rows of a chart of this output along input k.
function sliceAlong(k, name) {
  const { stops, discrete } = model.sliders[k];
  const stride = discrete ? 1 : Math.ceil(stops.length / SLICE_POINTS);
  const positions = stops.filter((_, j) => j % stride === 0 || j === stops.length - 1);
  return positions.map(at => {
    const moved = pointWith(k, at);
    const [values] = predict(model, moved, [name]);
    return { at, values, outside: whyOutside(model, moved) };
  });
}

// Returns the vertical axis of all slices. It cuts off a wild band, which would flatten every slice.
function sharedAxis(here, rows, log) {
  const triples = [here, ...rows.map(row => row.values)];
  const predictions = axisOver(triples.map(values => values[VALUE.prediction]), log);
  const margin = Math.max(predictions.high - predictions.low, here[VALUE.high] - here[VALUE.low]);
  const kept = triples.flat().map(value => clamp(value, predictions.low - margin, predictions.high + margin));
  return axisOver(kept, log);
}

// Draws one input's slice, and puts its slider and its field at the current value.
function drawPanel({ k, svg, slider, field }, rows, yAxis, prediction) {
  const { stops, log, discrete } = model.sliders[k];
  const labels = model.inputs[model.order.inputs[k]].categories;
  const marked = { at: point[k], value: prediction };
  drawChart(svg, axisOver(stops, log), yAxis, rows, { labels, discrete, marked });
  slider.value = nearestStop(stops, point[k]);
  // A field that the user is typing in is left alone.
  if (field !== document.activeElement) field.value = labels ? point[k] : Number(point[k].toPrecision(12));
}

function nearestStop(stops, value) {
  const distances = stops.map(stop => Math.abs(stop - value));
  return distances.indexOf(Math.min(...distances));
}

// If the chosen output is a point of a curve, draws that whole curve at the current inputs.
function drawCurve(name, group, prediction) {
  const box = document.getElementById("curve");
  const names = outputsOnCurveOf(name, group);
  box.hidden = names.length < 2;
  if (box.hidden) return;
  const [curveName, position] = model.curves[name];
  const rows = predict(model, point, names).map((values, k) => {
    const [, at] = model.curves[names[k]];
    return { at, values };
  });
  rows.sort((a, b) => a.at - b.at);
  const first = rows[0].at;
  const middle = rows[Math.floor(rows.length / 2)].at;
  const last = rows[rows.length - 1].at;
  // Points that crowd at the start, as those of a frequency sweep do, get a logarithmic axis.
  const xAxis = axisOver([first, last], middle - first < (last - first) / 5);
  const yAxis = axisOver(rows.flatMap(row => row.values), model.outputs[name].log);
  box.querySelector("span").textContent = `${curveName} along its axis`;
  drawChart(box.querySelector("svg"), xAxis, yAxis, rows, { marked: { at: position, value: prediction } });
}

// Returns the group's outputs that are points of the same curve as this one, or none if it is on no curve.
function outputsOnCurveOf(name, group) {
  const curveOf = output => Object.hasOwn(model.curves, output) ? model.curves[output][0] : null;
  if (curveOf(name) === null) return [];
  return group.outputs.filter(output => curveOf(output) === curveOf(name));
}

// Adds the label, the field, the chart and the slider of input k.
function addPanel(k, name) {
  const { stops } = model.sliders[k];
  const { categories, unit } = model.inputs[name];
  const box = addElement(document.getElementById("panels"), "div", { class: "panel" });
  const label = addElement(box, "label");
  addElement(label, "span", {}, unit ? `${name} (${unit})` : name);
  const field = addField(label, categories);
  const viewBox = `0 0 ${CHART.width} ${CHART.height}`;
  const svg = addElement(box, "svg", { viewBox, role: "img", "aria-label": `The model along ${name}` });
  const slider = addElement(box, "input", { type: "range", min: 0, max: stops.length - 1, "aria-label": name });
  slider.addEventListener("input", () => {
    field.blur();
    setInput(k, stops[slider.value]);
  });
  field.addEventListener("input", () => {
    if (field.value !== "") setInput(k, Number(field.value));
  });
  panels.push({ k, box, svg, slider, field });
}

// Adds a list of the categories, or a field for a number if there are none.
function addField(parent, categories) {
  if (!categories) return addElement(parent, "input", { type: "number", step: "any" });
  const list = addElement(parent, "select");
  for (const [value, text] of categories.entries()) addElement(list, "option", { value }, text);
  return list;
}

for (const [k, name] of model.order.inputs.entries()) {
  if (model.sliders[k].stops.length > 1) addPanel(k, name);
}
for (const [value, name] of model.order.outputs.entries()) addElement(chooser, "option", { value }, name);
chooser.addEventListener("input", draw);
draw();
