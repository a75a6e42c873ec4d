"use strict";
// The charts over time: speeds, and the chosen path's cost. They use the names of replay.js, which runs after them.
const COST_COLOURS = ["#146edc", "#d72878", "#149650", "#d9952b", "#8250c8", "#008282", "#b3261e", "#825a32", "#6b7280", "#7a9a01"];
// Room for the axes' labels, in CSS pixels.
const MARGIN = { left: 52, right: 64, top: 8, bottom: 20 };
// These two are most of every path's cost, and would flatten the rest.
const UNCHARTED = ["time", "to_go"];

// The least of 1, 2 or 5 times a power of ten that is at least `size`.
function roundUp(size) {
  const power = 10 ** Math.floor(Math.log10(size));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => step >= size * 0.999);
}

function label(context, text, [x, y], textAlign, fillStyle = "#262c38") {
  Object.assign(context, { font: `${11 * devicePixelRatio}px system-ui`, textAlign, textBaseline: "middle", fillStyle });
  context.fillText(text, x, y);
}

// Draws the time axis and the navigator's warnings, and returns how times and shares of the height become pixels.
function beginChart(context) {
  const { width, height } = context.canvas;
  const [left, right, top, bottom] = Object.values(MARGIN).map((margin) => margin * devicePixelRatio);
  const x = (t) => left + (t / (duration || 1)) * (width - left - right);
  const y = (share) => height - bottom - share * (height - top - bottom);
  const upright = (t) => [[x(t), y(0)], [x(t), y(1)]];
  events.forEach((event, i) => {
    context.fillStyle = ["#ffffff00", "#f5c04a55", "#e61e1e44"][event.level];
    context.fillRect(x(event.time), y(1), x(events[i + 1]?.time ?? duration) - x(event.time), y(0) - y(1));
  });
  const step = roundUp(((duration || 1) * 70 * devicePixelRatio) / width);
  for (let tick = 0; tick * step <= duration; tick++) {
    stroke(context, [upright(tick * step)], "#dfe2e7", 1);
    label(context, `${+(tick * step).toFixed(2)} s`, [x(tick * step), height - bottom / 2], "center");
  }
  stroke(context, run.touches.map((touch) => upright(touch.time)), "#e61e1e", 2);
  stroke(context, [upright(time)], "#262c38", 1);
  return { x, y };
}

// Labels a vertical axis that runs from `low` to `high`, on the left or the right.
function labelAxis(context, { x, y }, [low, high], unit, side, colour) {
  const [place, align] = side === "left" ? [x(0) - 4, "right"] : [x(duration || 1) + 4, "left"];
  for (const share of [0, 0.5, 1]) {
    label(context, `${+(low + share * (high - low)).toFixed(1)} ${unit}`, [place, y(share)], align, colour);
  }
}

// Whether no odometry came for long after this frame, so that the speed is not known.
function isSilent(index) {
  return run.frames[index + 1]?.t - run.frames[index]?.t > Math.max(1, (5 * duration) / run.frames.length);
}

// Each row's value stands until the next row's time.
function steps(rows, { x, y }, share) {
  return rows.flatMap((row, i) => [row[0], rows[i + 1]?.[0] ?? row[0]].map((t) => [x(t), y(share(row))]));
}

function drawSpeeds(context) {
  const chart = beginChart(context);
  stroke(context, [[0, duration].map((t) => [chart.x(t), chart.y(0.5)])], "#c5c9d1", 1);
  const axes = [["m/s", "left", "#146edc", 2], ["rad/s", "right", "#a86400", 1]];
  axes.forEach(([unit, side, colour, width], part) => {
    const share = (value) => 0.5 + value / (2 * run.limits[part]);
    const curves = run.frames.reduce((lines, frame, i) => {
      if (isSilent(i - 1)) lines.push([]);
      lines.at(-1).push([chart.x(frame.t), chart.y(share(frame.twist[part]))]);
      return lines;
    }, [[]]);
    context.setLineDash([4, 4]);
    stroke(context, [steps(commands, chart, (command) => share(command[part + 1]))], colour, 1);
    context.setLineDash([]);
    stroke(context, curves, colour, width);
    labelAxis(context, chart, [-run.limits[part], run.limits[part]], unit, side, colour);
  });
}

function drawCosts(context, terms) {
  const shown = terms.filter((term) => term.box.checked);
  const top = roundUp(run.costs.rows.reduce((most, row) => Math.max(most, ...shown.map((term) => row[term.column])), 1));
  const chart = beginChart(context);
  shown.forEach((term) => stroke(context, [steps(run.costs.rows, chart, (row) => row[term.column] / top)], term.colour, 1.5));
  labelAxis(context, chart, [0, top], "s", "left");
  const now = run.costs.rows.findLast(([then]) => then <= time);
  terms.forEach((term) => (term.value.textContent = now?.[term.column].toFixed(2) ?? "–"));
}

// A check box for each cost term, with its present value.
function listCosts(parent) {
  let charted = 0;
  return run.costs.names.map((name, index) => {
    const checked = !UNCHARTED.includes(name);
    const colour = checked ? COST_COLOURS[charted++ % COST_COLOURS.length] : "#262c38";
    const box = Object.assign(document.createElement("input"), { type: "checkbox", checked, onchange: draw });
    const value = document.createElement("output");
    box.style.accentColor = colour;
    parent.appendChild(document.createElement("label")).append(box, `${name} `, value);
    return { column: index + 1, colour, box, value };
  });
}
