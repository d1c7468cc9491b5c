"use strict";
// The model, evaluated as doebench does it, with its 95% bands. designs/surrogates/portable.py describes the data.
// doebench/answers/export/standalone.py does the same in Python.
// The page's sliders call `predict`, `chanceOfFailure`, `whyOutside` and `idleInputs`. There, `values` has a number
// for each input, and a category's number is its place in the list.

// A band of so many standard deviations holds 95% of a normal distribution.
const DEVIATIONS = 1.959963984540054;

function dot(a, b) {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

// Programs: formulas that doebench has traced. See designs/surrogates/tracing.py.

// NumPy's functions, where Math has none of the same name and meaning. Truth values are 0 and 1.
const OPERATIONS = {
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => a * b,
  divide: (a, b) => a / b,
  remainder: (a, b) => a - b * Math.floor(a / b),
  power: Math.pow,
  square: a => a * a,
  negative: a => -a,
  positive: a => a,
  absolute: Math.abs,
  arctan: Math.atan,
  minimum: Math.min,
  maximum: Math.max,
  fmin: (a, b) => (Number.isNaN(a) || b < a ? b : a),
  where: (test, a, b) => (test ? a : b),
  less: (a, b) => Number(a < b),
  less_equal: (a, b) => Number(a <= b),
  greater: (a, b) => Number(a > b),
  greater_equal: (a, b) => Number(a >= b),
  equal: (a, b) => Number(a === b),
};
const compiledPrograms = new Map();

// Returns a program as a function of its inputs. A kernel is called for every pair of runs, so the steps become source
// code, which the browser compiles. Nothing but numbers goes from the data into that code.
function compiled(program) {
  if (!compiledPrograms.has(program)) {
    const operations = program.map(([name]) => OPERATIONS[name] ?? Math[name]);
    const operationNames = program.map((_, k) => `operation${k}`);
    const source = `return (...inputs) => { ${program.map(stepSource).join(" ")} return result${program.length - 1}; };`;
    compiledPrograms.set(program, new Function(...operationNames, source)(...operations));
  }
  return compiledPrograms.get(program);
}

function stepSource([name, ...given], k) {
  const operands = given.map(operand => (Array.isArray(operand) ? `result${Number(operand[0])}` : Number(operand)));
  const value = name === "input" ? `inputs[${operands[0]}]` : `operation${k}(${operands.join(", ")})`;
  return `const result${k} = ${value};`;
}

// Conditions, bounds and constraints

function holds(violation, values) {
  return compiled(violation)(...values) <= 0;
}

// Returns the places of the inputs that do not apply: their condition fails, or reads no input that applies.
function idleInputs(model, values) {
  const idle = new Set();
  for (const condition of model.conditions) {
    const controlsAreIdle = condition.controls.every(k => idle.has(k));
    if (controlsAreIdle || !holds(condition.violation, values)) idle.add(condition.input);
  }
  return idle;
}

// Returns the values with each idle input at its condition's value under this key.
function withIdleInputsAt(model, values, key) {
  const idle = idleInputs(model, values);
  const replaced = [...values];
  for (const condition of model.conditions) {
    if (idle.has(condition.input)) replaced[condition.input] = condition[key];
  }
  return replaced;
}

// Returns the first bound or constraint that the point breaks, as text, or undefined.
function whyOutside(model, values) {
  const idle = idleInputs(model, values);
  for (const [k, name] of model.order.inputs.entries()) {
    if (!idle.has(k) && isOutOfBounds(values[k], model.inputs[name])) return `the bounds of ${name}`;
  }
  const used = withIdleInputsAt(model, values, "otherwise");
  return model.constraints.find(constraint => !holds(constraint.violation, used))?.text;
}

function isOutOfBounds(value, { min, max }) {
  const rounding = 1e-9 * Math.abs(max - min);
  return value < (min ?? -Infinity) - rounding || value > (max ?? Infinity) + rounding;
}

// One member: a Gaussian process of a transformed, "latent" output. This is Algorithm 2.1 of Rasmussen and Williams
// (2006). What is computed once for all points is kept on the member.

// Returns a point's features, and the terms of the member's trend. The features are the warped coordinates in units of
// the length scales, and last the one along the member's ridge.
function embedded(member, x) {
  let warped = member.warps ? x.map((value, k) => compiled(member.warps[k])(value)) : x;
  if (member.rotation) warped = member.rotation.map(axis => 0.5 + dot(axis, x.map(value => value - 0.5)));
  const features = warped.map((value, k) => value * member.inverse_lengths[k]);
  if (member.ridge) features.push(dot(warped, member.ridge));
  return { features, terms: (member.trend ?? []).map(term => compiled(term)(...warped)) };
}

// Returns the correlations minus 1 between the features u and each of the others. Near 1, that has more digits.
function correlationsMinusOne(member, u, others) {
  const kernel = compiled(member.correlation_minus_one);
  if (member.anova_weights) return others.map(v => anovaProductMinusOne(kernel, member.anova_weights, u, v));
  return others.map(v => kernel(squaredDistance(u, v)));
}

function squaredDistance(u, v) {
  let total = 0;
  for (let k = 0; k < u.length; k++) total += (u[k] - v[k]) ** 2;
  return total;
}

function anovaProductMinusOne(kernel, weights, u, v) {
  let product = 0;
  for (let k = 0; k < u.length; k++) product += weights[k] * kernel((u[k] - v[k]) ** 2) * (1 + product);
  return product;
}

// Solves a lower triangular system, whose matrix is given as its rows.
function forwardSubstitution(rows, rightSide) {
  const solution = new Float64Array(rightSide.length);
  for (let i = 0; i < rightSide.length; i++) {
    const row = rows[i];
    let rest = rightSide[i];
    for (let j = 0; j < i; j++) rest -= row[j] * solution[j];
    solution[i] = rest / row[i];
  }
  return solution;
}

// Returns the g of a slope's correlations, and for an ANOVA product also its factor's curvature. See
// designs/surrogates/emulator/gradient_matrix.py.
function gapFactors(member, axis, gap) {
  if (!member.anova_weights) return { g: gap };
  const weight = member.anova_weights[axis];
  const scale = weight / (1 + weight * compiled(member.correlation_minus_one)(gap * gap));
  const first = 2 * compiled(member.slopes.negative_derivative)(gap * gap);
  const second = 4 * compiled(member.slopes.second_derivative)(gap * gap);
  return { g: scale * first * gap, curvature: scale * (first - second * gap * gap) };
}

// Returns the factors `lead` and `outer` of that file, between the features u and each run.
function pairFactors(member, u, minusOne) {
  if (member.anova_weights) return minusOne.map(value => ({ lead: 1 + value, outer: 1 + value }));
  return member.runFeatures.map(v => {
    const square = squaredDistance(u, v);
    const lead = 2 * compiled(member.slopes.negative_derivative)(square);
    return { lead, outer: 4 * compiled(member.slopes.second_derivative)(square) };
  });
}

// Returns the stationary correlations of the value at the features u with each slope.
function withSlopes(member, u, minusOne) {
  const { points, axes, stretches } = member.slopes;
  const pairs = pairFactors(member, u, minusOne);
  return points.map((i, b) => {
    const { g } = gapFactors(member, axes[b], u[axes[b]] - member.runFeatures[i][axes[b]]);
    return pairs[i].lead * g * stretches[b];
  });
}

// Returns the covariances of slope a with the values, and then with the slopes before it.
function rowOfSlope(member, a) {
  const { points, axes, stretches, terms } = member.slopes;
  const u = member.runFeatures[points[a]];
  const pairs = pairFactors(member, u, correlationsMinusOne(member, u, member.runFeatures));
  const own = member.runFeatures.map(v => gapFactors(member, axes[a], v[axes[a]] - u[axes[a]]));
  const row = member.embeddedRuns.map(
    (run, i) => pairs[i].lead * own[i].g * stretches[a] + run.terms[axes[a]] * terms[a],
  );
  for (let b = 0; b < a; b++) {
    const i = points[b];
    const { g, curvature } = gapFactors(member, axes[b], u[axes[b]] - member.runFeatures[i][axes[b]]);
    const isAlong = axes[a] === axes[b];
    const along = isAlong ? pairs[i].lead * (member.anova_weights ? curvature + g * g : 1) : 0;
    row.push((pairs[i].outer * g * own[i].g + along) * stretches[a] * stretches[b] + isAlong * terms[a] * terms[b]);
  }
  return row;
}

// Returns the covariances of a point with the first runs, from its correlations minus 1 with them.
function withTrend(member, point, minusOne) {
  return minusOne.map((value, i) => 1 + value + dot(point.terms, member.embeddedRuns[i].terms));
}

// Returns the covariances of observation i with those before it. The runs' values come first, and then any slopes.
function rowOfObservation(member, i, coarser) {
  const run = member.embeddedRuns[i];
  if (!run) return rowOfSlope(member, i - member.embeddedRuns.length);
  const row = withTrend(member, run, correlationsMinusOne(member, run.features, member.runFeatures.slice(0, i)));
  return coarser ? row.map((value, j) => value + member.level.coupling * coarser.amongRuns[i][j]) : row;
}

// Returns the rows of the Cholesky factor of the observations' correlations, with as much jitter as that takes.
function cholesky(member, coarser, jitter = 0) {
  const rows = [];
  for (const [i, diagonal] of member.bands.diagonal.entries()) {
    const row = forwardSubstitution(rows, rowOfObservation(member, i, coarser));
    const pivot = diagonal * (1 + jitter) - dot(row, row);
    if (!(pivot > 0) && jitter < 1) return cholesky(member, coarser, Math.max(10 * jitter, 1e-15));
    rows.push(Float64Array.of(...row, Math.sqrt(pivot)));
  }
  return rows;
}

// `runs` has a row for each coordinate.
function embedRuns(member, runs) {
  member.embeddedRuns ??= runs[0].map((_, i) => embedded(member, runs.map(row => row[i])));
  member.runFeatures ??= member.embeddedRuns.map(run => run.features);
}

// Returns the latent output's mean and standard deviation at x. `coarser` is given if the member follows one.
function latentPosterior(member, runs, x, relativeNoise = 1, coarser = null) {
  const { level, slopes } = member;
  embedRuns(member, level ? [...runs, level.of_runs] : runs);
  const coordinate = level ? compiled(level.coordinate)(coarser.prediction) : 0;
  const point = embedded(member, level ? [...x, coordinate] : x);
  let minusOne = correlationsMinusOne(member, point.features, member.runFeatures);
  const ofSlopes = slopes ? withSlopes(member, point.features, minusOne) : [];
  if (level) minusOne = minusOne.map((value, i) => value + level.coupling * coarser.withRuns[i]);
  let mean = member.baseline + dot([...minusOne, ...ofSlopes], member.weights) + dot(point.terms, member.trend_weights);
  if (level) mean += level.expected_rise * coordinate;
  if (!member.bands) return { mean, std: 0 };

  const slopesWithTrend = ofSlopes.map((value, b) => value + point.terms[slopes.axes[b]] * slopes.terms[b]);
  const { whitened, ofMean } = factors(member, [...withTrend(member, point, minusOne), ...slopesWithTrend], coarser);
  const prior = 1 + dot(point.terms, point.terms) + (level ? level.coupling * coarser.variance : 0);
  const unexplained = Math.max(prior - dot(whitened, whitened) + ofMean ** 2, 1e-15 * prior);
  const { process_variance, unresolved_variance, leverage } = member.bands;
  const variance = process_variance * unexplained + unresolved_variance * relativeNoise;
  return { mean, std: (1 + leverage) * Math.sqrt(variance) };
}

// Returns a point's whitened covariances with the observations, and what the unknown mean adds to its deviation.
function factors(member, covariances, coarser) {
  member.cholesky ??= cholesky(member, coarser);
  const isValue = (_, i) => Number(i < member.embeddedRuns.length);
  member.whitenedOnes ??= forwardSubstitution(member.cholesky, covariances.map(isValue));
  const ones = member.whitenedOnes;
  const whitened = forwardSubstitution(member.cholesky, covariances);
  return { whitened, ofMean: (1 - dot(ones, whitened)) / Math.sqrt(dot(ones, ones)) };
}

// A cheaper fidelity, as in designs/surrogates/emulator/coarser_level.py

function errorFactors({ errors, runs }, x) {
  embedRuns(errors, runs);
  const { features } = embedded(errors, x);
  const minusOne = correlationsMinusOne(errors, features, errors.runFeatures);
  return { features, ...factors(errors, minusOne.map(value => 1 + value), null) };
}

function errorCovariances({ errors }, point, others) {
  const minusOne = correlationsMinusOne(errors, point.features, others.map(other => other.features));
  return others.map((other, i) => 1 + minusOne[i] - dot(point.whitened, other.whitened) + point.ofMean * other.ofMean);
}

// Returns its prediction at x, and the covariances of its error there and at the finer fidelity's runs.
function coarserLevel(coarser, runs, x) {
  coarser.atFinerRuns ??= runs[0].map((_, i) => errorFactors(coarser, runs.map(row => row[i])));
  coarser.amongRuns ??= coarser.atFinerRuns.map(run => errorCovariances(coarser, run, coarser.atFinerRuns));
  const point = errorFactors(coarser, x);
  return {
    prediction: (standardisedEstimate(coarser.fit, coarser.runs, x).value + coarser.offset) * coarser.unit,
    variance: Math.max(errorCovariances(coarser, point, [point])[0], 0),
    withRuns: errorCovariances(coarser, point, coarser.atFinerRuns),
    amongRuns: coarser.amongRuns,
  };
}

// A classifier: of the two sides of a jump, or of the runs that fail

// Returns by how many standard deviations x lies on the marked side.
function score({ member, runs }, x) {
  const { mean, std } = latentPosterior(member, runs, x);
  return compiled(member.to_prediction)(mean) / std;
}

// The standard normal distribution function, to 1e-7: Abramowitz and Stegun's formula 26.2.17.
function normalProbability(z) {
  const t = 1 / (1 + 0.2316419 * Math.abs(z));
  const series = t * (0.31938153 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))));
  const tail = (Math.exp(-z * z / 2) / Math.sqrt(2 * Math.PI)) * series;
  return z > 0 ? 1 - tail : tail;
}

function chanceOfFailure(model, values) {
  const used = withIdleInputsAt(model, values, "middle");
  return normalProbability(score(model.failures, scaledCoordinates(model.failures, used)));
}

// One fit: a weighted mean of members, as in designs/surrogates/emulator/stack.py. An estimate is an object with a
// value, the low and the high end of its band, and a standard deviation.

function estimateOfFit(fit, runs, x) {
  const { value, low, high, std } = standardisedEstimate(fit, runs, x);
  const inUnits = end => fit.mean + fit.deviation * end;
  return { value: inUnits(value), low: inUnits(low), high: inUnits(high), std: std * fit.deviation };
}

function standardisedEstimate(fit, runs, x) {
  if (fit.border) return estimateOfRegimes(fit, runs, x);
  if (!fit.members.length) return estimateOfConstant(fit);
  const { value, low, high, std } = estimateOfMembers(fit, fit.runs ?? runs, x);
  return { value: value - fit.offset, low: low - fit.offset, high: high - fit.offset, std };
}

// Near the border of a jump the prediction blends the two sides, and the band spans both.
function estimateOfRegimes(fit, runs, x) {
  const below = standardisedEstimate(fit.below, runs, x);
  const above = standardisedEstimate(fit.above, runs, x);
  const z = score(fit.border, x);
  const mixed = (from, to, share) => from + (to - from) * clamp(share, 0, 1);
  const value = mixed(below.value, above.value, 0.5 + z / (2 * fit.border.blended_scores));
  const own = z > 0 ? above : below;
  const spans = 1 + (DEVIATIONS - Math.abs(z)) / fit.border.ramp;
  const squaredError = side => side.std ** 2 + (side.value - value) ** 2;
  return {
    value,
    low: mixed(own.low, Math.min(below.low, above.low), spans),
    high: mixed(own.high, Math.max(below.high, above.high), spans),
    std: Math.sqrt(mixed(squaredError(below), squaredError(above), normalProbability(z))),
  };
}

function estimateOfConstant({ std }) {
  return { value: 0, low: -DEVIATIONS * std, high: DEVIATIONS * std, std };
}

function estimateOfMembers(fit, runs, x) {
  const weights = fit.members.map(member => member.weight);
  const relativeNoise = fit.relative_noise ? compiled(fit.relative_noise)(...x) : 1;
  const coarser = fit.coarser ? coarserLevel(fit.coarser, runs, x) : null;
  const latents = fit.members.map(member => latentPosterior(member, runs, x, relativeNoise, member.level && coarser));
  const predictions = fit.members.map((member, k) => compiled(member.to_prediction)(latents[k].mean));
  const value = dot(weights, predictions);
  if (!fit.members[0].bands) return { value, low: value, high: value, std: 0 };

  // The weighted mean of the members' bands, each taken in its own transform and made to hold its prediction.
  function meanBand(deviations) {
    const band = { low: 0, high: 0 };
    for (const [k, member] of fit.members.entries()) {
      const toOutput = compiled(member.bands.to_output);
      const { mean, std } = latents[k];
      const ends = [predictions[k], toOutput(mean - deviations * std), toOutput(mean + deviations * std)];
      band.low += member.weight * Math.min(...ends);
      band.high += member.weight * Math.max(...ends);
    }
    return band;
  }

  // The members' own deviation is a quarter of the width of a band of two deviations.
  const ownBand = meanBand(2);
  const ownStd = (ownBand.high - ownBand.low) / 4;
  const disagreement = dot(weights, predictions.map(prediction => (prediction - value) ** 2));
  const std = fit.calibration * Math.sqrt(ownStd ** 2 + disagreement);
  return { value, std, ...meanBand((DEVIATIONS * std) / Math.max(ownStd, 1e-300)) };
}

// A group of outputs, which share their runs

// Returns the scaled coordinates that a group's members see.
function scaledCoordinates({ coordinates }, values) {
  return coordinates.map(about => {
    let value = values[about.input];
    if ("level" in about) value = Number(value === about.level);
    else if (about.log) value = Math.log(Math.max(value, 1e-300));
    const share = (value - about.origin) / about.span;
    return about.start + about.rise * ("phase" in about ? Math.sin(2 * Math.PI * share + about.phase) : share);
  });
}

// Returns by how much output k's band widens, where an input has a value that no run has.
function untriedWidening({ untried }, values, k) {
  const isUntried = untried && scaledCoordinates(untried, values).some(offset => Math.abs(offset) > 1e-9);
  return isUntried ? DEVIATIONS * untried.errors[k] : 0;
}

// Returns [value, low, high] of column k, from the estimates of the principal components' scores.
function columnOfBasis(basis, scores, k) {
  const loadings = basis.loadings.map(row => row[k]);
  const middle = basis.centre[k] + dot(scores.map(score => score.value), loadings);
  const halfWidth = DEVIATIONS * Math.hypot(basis.residual_std[k], ...scores.map((score, j) => score.std * loadings[j]));
  const modelled = [middle, middle - halfWidth, middle + halfWidth];
  return basis.logged[k] ? modelled.map(Math.exp) : modelled;
}

// Returns [value, low, high] of an output that has a formula. Its band takes the worst case of its parts' bands.
function predictFormula(model, values, formula) {
  const inputs = withIdleInputsAt(model, values, "otherwise");
  const parts = formula.parts.map(part => predict(model, values, [part])[0]);
  // `ends` says for each part whether it is at its value (0), at its lower end (1) or at its upper end (2).
  const at = ends => compiled(formula.value)(...inputs, ...parts.map((part, k) => part[ends[k]]));
  const alone = (k, end) => at(parts.map((_, other) => (other === k ? end : 0)));
  const lowering = parts.map((_, k) => (alone(k, 2) >= alone(k, 1) ? 1 : 2));
  const together = [0, 1, 2].map(end => at(parts.map(() => end)));
  const trials = [...together, ...parts.flatMap((_, k) => [alone(k, 1), alone(k, 2)])];
  trials.push(at(lowering), at(lowering.map(end => 3 - end)));
  const defined = trials.filter(trial => !Number.isNaN(trial));
  return [together[0], Math.min(...defined), Math.max(...defined)];
}

// Returns [value, low, high] for each of these outputs, which must be of one group or have a formula. A complex output
// gives its magnitude, with no band.
function predict(model, values, names) {
  if (Object.hasOwn(model.formulas, names[0])) {
    return names.map(name => predictFormula(model, values, model.formulas[name]));
  }
  const group = model.groups.find(candidate => candidate.outputs.includes(names[0]));
  const used = withIdleInputsAt(model, values, "middle");
  const x = scaledCoordinates(group, used);
  const scores = group.basis ? group.fits.map(fit => estimateOfFit(fit, group.runs, x)) : null;

  function realColumn(k) {
    if (group.basis) return columnOfBasis(group.basis, scores, k);
    const { value, low, high } = estimateOfFit(group.fits[k], group.runs, x);
    return [value, low, high];
  }

  return names.map(name => {
    const k = group.outputs.indexOf(name);
    // In a group with complex outputs, each output has two real columns.
    const real = realColumn(group.complex ? 2 * k : k);
    if (group.complex?.[k]) {
      const imaginary = realColumn(2 * k + 1);
      return Array(3).fill(Math.hypot(real[0], imaginary[0]));
    }
    const { log, min, max } = model.outputs[name];
    const widening = untriedWidening(group, used, k);
    const widened = [real[0], real[1] - widening, real[2] + widening];
    return widened.map(end => clamp(log ? Math.exp(end) : end, min ?? -Infinity, max ?? Infinity));
  });
}
