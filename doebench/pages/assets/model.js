"use strict";
// The model, evaluated as doebench does it. `doebench/answers/export/standalone.py` is its twin without bands.

const DEVIATIONS = 1.959963984540054;
const dot = (a, b) => { let total = 0; for (let i = 0; i < a.length; i++) total += a[i] * b[i]; return total; };
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const OPERATIONS = {
  add: (a, b) => a + b, subtract: (a, b) => a - b, multiply: (a, b) => a * b, divide: (a, b) => a / b,
  remainder: (a, b) => a - b * Math.floor(a / b), power: Math.pow, negative: a => -a, positive: a => a,
  absolute: Math.abs, minimum: Math.min, maximum: Math.max, where: (test, a, b) => test ? a : b,
  fmin: (a, b) => Number.isNaN(a) ? b : Number.isNaN(b) ? a : Math.min(a, b),
  less: (a, b) => +(a < b), greater: (a, b) => +(a > b), equal: (a, b) => +(a === b),
};

function holds(steps, values) {
  const results = [];
  for (const [name, ...given] of steps) {
    const each = given.map(one => Array.isArray(one) ? results[one[0]] : one);
    results.push(name === "input" ? values[each[0]] : (OPERATIONS[name] ?? Math[name])(...each));
  }
  return results.at(-1) <= 0;
}

function idleInputs(model, values) {
  const idle = new Set();
  for (const each of model.conditions) {
    if (!holds(each.violation, values) || each.controls.every(k => idle.has(k))) idle.add(each.input);
  }
  return idle;
}

function withIdleAt(model, values, key) {
  const idle = idleInputs(model, values), found = [...values];
  for (const each of model.conditions) if (idle.has(each.input)) found[each.input] = each[key];
  return found;
}

function whyOutside(model, values) {
  const used = withIdleAt(model, values, "otherwise"), idle = idleInputs(model, values);
  const beyond = model.order.inputs.find((name, k) => {
    const { min, max } = model.inputs[name], slack = 1e-9 * Math.abs(max - min);
    return !idle.has(k) && (values[k] < (min ?? -Infinity) - slack || values[k] > (max ?? Infinity) + slack);
  });
  return beyond ? `the bounds of ${beyond}` : model.constraints.find(each => !holds(each.violation, used))?.text;
}

function stretched(member, x) {
  const warped = x.map((value, k) => {
    if (!member.bends) return value;
    const c = Math.abs(member.bends[k]) < 1e-6 ? 1e-6 : member.bends[k], rise = Math.expm1(c);
    const inside = clamp(value, ...member.bent[k]);
    return Math.log1p(rise * inside) / c + rise / (c * (1 + rise * inside)) * (value - inside);
  });
  return [...warped.map((value, k) => value * member.roots[k]), ...member.tilt ? [dot(warped, member.tilt)] : []];
}

function lessOne(kernel, squares) {
  if (kernel === "gaussian") return Math.expm1(-squares);
  const r = Math.min(Math.sqrt((kernel === "matern32" ? 3 : 5) * squares), 69);
  return (kernel === "matern32" ? 1 + r : 1 + r + r * r / 3) * Math.exp(-r) - 1;
}

function correlationLessOne(member, u, v) {
  let total = 0;
  for (let k = 0; k < u.length; k++) {
    const square = (u[k] - v[k]) ** 2;
    total += member.shares ? member.shares[k] * lessOne(member.kernel, square) * (1 + total) : square;
  }
  return member.shares ? total : lessOne(member.kernel, total);
}

function whitened(factor, column) {
  const found = new Float64Array(column.length);
  for (let i = 0; i < column.length; i++) {
    const row = factor[i];
    let rest = column[i];
    for (let j = 0; j < i; j++) rest -= row[j] * found[j];
    found[i] = rest / row[i];
  }
  return found;
}

function cholesky(member, jitter = 0) {
  const factor = [];
  for (const [i, point] of member.points.entries()) {
    const row = whitened(factor, member.points.slice(0, i).map(other => 1 + correlationLessOne(member, point, other)));
    const left = member.diagonal[i] + jitter - dot(row, row);
    if (!(left > 0) && jitter < 1) return cholesky(member, Math.max(10 * jitter, 1e-14));
    factor.push(Float64Array.of(...row, Math.sqrt(left)));
  }
  return factor;
}

function latent(member, runs, x) {
  member.points ??= runs[0].map((_, i) => stretched(member, runs.map(row => row[i])));
  const u = stretched(member, x), below = member.points.map(v => correlationLessOne(member, u, v));
  const mean = member.level + dot(below, member.weights);
  if (!member.diagonal) return [mean, 0];
  member.factor ??= cholesky(member);
  member.ones ??= whitened(member.factor, below.map(() => 1));
  const own = whitened(member.factor, below.map(each => 1 + each));
  const left = 1 - dot(own, own) + (1 - dot(member.ones, own)) ** 2 / dot(member.ones, member.ones);
  return [mean, (1 + member.doubt) * Math.sqrt(member.variance * Math.max(left, 0) + member.unresolved)];
}

function inUnits(member, z, isBand) {
  if (member.power === undefined) return z + member.centre;
  const [one, other] = [-member.scatter, member.scatter].map(shift => {
    const scaled = (z + shift) / member.unit, inside = clamp(scaled, ...isBand ? member.band_limits : member.limits);
    const beyond = (scaled - inside) / (1 + member.power * inside), above = Math.max(beyond, 0);
    const gentle = Math.exp(clamp(beyond, -300, 0)) + (isBand ? above : Math.tanh(3 * above) / 3);
    return Math.exp(Math.log1p(member.power * inside) / member.power) * gentle;
  });
  return member.unit * (one + other) / 2;
}

function ofFit(fit, runs, x) {
  const weights = fit.members.map(each => each.weight), found = fit.members.map(each => latent(each, runs, x));
  const means = fit.members.map((each, k) => inUnits(each, found[k][0], false)), mean = dot(weights, means);
  const ends = reach => [Math.min, Math.max].map(pick => dot(weights, fit.members.map((each, k) =>
    pick(means[k], ...[-reach, reach].map(one => inUnits(each, found[k][0] + one * found[k][1], true))))));
  const [near, far] = ends(2), own = (far - near) / 4;
  const std = fit.members.length ? (fit.widening ?? 0) * Math.sqrt(own ** 2 + dot(weights, means.map(each => (each - mean) ** 2))) : fit.doubt;
  const [low, high] = fit.members.length ? ends(DEVIATIONS * std / Math.max(own, 1e-300)) : [-DEVIATIONS * std, DEVIATIONS * std];
  const [value, ...band] = [mean, low, high].map(each => fit.mean + fit.deviation * (each - fit.offset));
  return { value, band, std: std * fit.deviation };
}

// For each of these outputs, which share a group: its value, and the two ends of its band.
function predict(model, values, names) {
  const group = model.groups.find(each => each.outputs.includes(names[0])), used = withIdleAt(model, values, "middle");
  const x = group.coordinates.map(each => {
    const value = used[each.input];
    const own = "level" in each ? +(value === each.level) : each.log ? Math.log(Math.max(value, 1e-300)) : value;
    return each.start + each.rise * ((own - each.origin) / each.span);
  });
  const basis = group.basis, scores = basis && group.fits.map(fit => ofFit(fit, group.runs, x));
  const column = k => {
    if (!basis) return (({ value, band }) => [value, ...band])(ofFit(group.fits[k], group.runs, x));
    const middle = basis.centre[k] + dot(scores.map(each => each.value), basis.loadings.map(row => row[k]));
    const half = DEVIATIONS * Math.hypot(basis.rest[k], ...scores.map((each, j) => each.std * basis.loadings[j][k]));
    return [middle, middle - half, middle + half].map(each => basis.logged[k] ? Math.exp(each) : each);
  };
  return names.map(name => {
    const k = group.outputs.indexOf(name), found = column(group.complex ? 2 * k : k);
    if (group.complex?.[k]) return Array(3).fill(Math.hypot(found[0], column(2 * k + 1)[0]));
    return found.map(each => model.outputs[name].log ? Math.exp(each) : each);
  });
}
