"use strict";
const element = (id) => document.getElementById(id);
const run = JSON.parse(element("run").textContent);
const duration = run.frames.at(-1)?.t ?? 0;
const trees = run.plans.filter((plan) => plan.tree);
const { events, commands, routes = [], measures = [], bodies = [] } = run;
const scene = element("scene").getContext("2d");
const plot = element("plot").getContext("2d");
const costPlot = element("cost-plot").getContext("2d");
const costTerms = listCosts(element("costs"));
// A link that ends in #12.5 opens paused at that second.
let time = Math.max(0, Math.min(Number(location.hash.slice(1)) || 0, duration));
let playing = false;
let view = null; // The middle in metres, and pixels a metre.

function indexAt(entries) {
  return entries.findLastIndex((entry) => entry.t <= time);
}

// The world now, between the two nearest frames.
function present() {
  const index = Math.max(indexAt(run.frames), 0);
  const [from, to = from] = run.frames.slice(index, index + 2);
  const share = to.t > from.t ? Math.max(0, time - from.t) / (to.t - from.t) : 0;
  const mix = (a, b = a) => a.map((value, i) => value + (b[i] - value) * share);
  const turn = to.pose[2] - from.pose[2];
  const later = new Map(to.people);
  return {
    index,
    pose: mix(from.pose, to.pose.with(2, from.pose[2] + Math.atan2(Math.sin(turn), Math.cos(turn)))),
    twist: mix(from.twist, to.twist),
    people: from.people.map(([id, body]) => [id, mix(body, later.get(id))]),
  };
}

// Canvases keep only 32 bits, so metres become pixels here.
function pixel([x, y]) {
  return [scene.canvas.width / 2 + (x - view.x) * view.scale, scene.canvas.height / 2 - (y - view.y) * view.scale];
}

function stroke(context, lines, colour, width) {
  context.beginPath();
  for (const line of lines) line.forEach((point, i) => (i ? context.lineTo(...point) : context.moveTo(...point)));
  Object.assign(context, { strokeStyle: colour, lineWidth: width * devicePixelRatio, lineJoin: "round" });
  context.stroke();
}

function drawLines(lines, colour, width) {
  stroke(scene, lines.map((line) => line.map(pixel)), colour, width);
}

function drawDisc([x, y, radius], colour) {
  scene.beginPath();
  scene.arc(...pixel([x, y]), Math.max(radius * view.scale, 2), 0, 2 * Math.PI);
  scene.fillStyle = colour;
  scene.fill();
}

function drawImage(layer) {
  if (!layer?.image.complete) return;
  const size = layer.resolution * view.scale;
  const [cos, sin] = [Math.cos(layer.origin[2]) * size, Math.sin(layer.origin[2]) * size];
  scene.setTransform(cos, -sin, -sin, -cos, ...pixel(layer.origin));
  scene.imageSmoothingEnabled = size < 1;
  scene.drawImage(layer.image, 0, 0);
  scene.resetTransform();
}

function points(deltas = []) {
  let [x, y] = [0, 0];
  return Array.from({ length: deltas.length / 2 }, (_, i) => [(x += deltas[2 * i]) / 100, (y += deltas[2 * i + 1]) / 100]);
}

function edges(deltas) {
  const ends = points(deltas);
  return Array.from({ length: ends.length / 2 }, (_, edge) => ends.slice(2 * edge, 2 * edge + 2));
}

function place([x, y, yaw], points) {
  const [cos, sin] = [Math.cos(yaw), Math.sin(yaw)];
  return points.map(([ahead, left]) => [x + cos * ahead - sin * left, y + sin * ahead + cos * left]);
}

function drawScenery() {
  drawImage(run.map);
  run.posts.forEach((post) => drawDisc(post, "#825a32"));
  drawLines((bodies[indexAt(bodies)]?.outlines ?? []).map((outline) => [...outline, outline[0]]), "#825a32", 3);
  run.waypoints.forEach((point) => drawDisc([...point, 0.08], "#149650"));
  if (!run.goal) return;
  drawDisc(run.goal.with(2, 0.15), "#149650");
  drawLines([place(run.goal, [[0, 0], [0.4, 0]])], "#149650", 3);
}

function drawPeople(now) {
  const isTouched = (id) => run.touches.some((touch) => touch.person === id && touch.time <= time);
  now.people.forEach(([id, body]) => drawDisc(body, isTouched(id) ? "#e61e1e" : id === run.leader ? "#149650" : "#8250c8cc"));
}

function sighting() {
  return run.sightings[indexAt(run.sightings)] ?? { tracks: [], points: [] };
}

function drawReturns() {
  const side = 2 * devicePixelRatio;
  scene.fillStyle = "#262c38";
  points(sighting().points).map(pixel).forEach(([x, y]) => scene.fillRect(x - side / 2, y - side / 2, side, side));
}

function drawSections({ colour, scale }) {
  scene.beginPath();
  for (const [, [x, y], [vx, vy], scales] of sighting().tracks) {
    run.ahead.forEach((ahead, i) => {
      const axes = scales[i].map((axis) => axis * scale * view.scale);
      scene.ellipse(...pixel([x + vx * ahead, y + vy * ahead]), ...axes, -Math.atan2(vy, vx), 0, 2 * Math.PI);
      scene.fillStyle = `rgb(${colour.join(" ")} / ${0.25 / ahead})`;
      scene.fill();
      scene.beginPath();
    });
  }
}

function drawTracks() {
  for (const [id, [x, y, radius], [vx, vy]] of sighting().tracks) {
    drawLines([[[x, y], [x + vx, y + vy]]], "#008282", 2);
    scene.beginPath();
    scene.arc(...pixel([x, y]), radius * view.scale, 0, 2 * Math.PI);
    scene.stroke();
    Object.assign(scene, { fillStyle: "#008282", font: `${11 * devicePixelRatio}px system-ui` });
    scene.fillText(id, ...pixel([x + radius, y + radius]));
  }
}

function drawRobot(now) {
  drawLines([place(now.pose, [...run.outline, run.outline[0]])], "#146edc", 2.5);
  scene.fillStyle = "#ffffffcc";
  scene.fill();
  drawLines([place(now.pose, [[0, 0], [Math.max(...run.outline.map(([x]) => x)), 0]])], "#146edc", 2.5);
}

// From the bottom up. One with a name gets a check box.
const layers = [
  { name: "Field", colour: "#4f9c86", draw: () => drawImage(trees[indexAt(trees)]?.field) },
  ...run.levels.map((level) => ({
    name: `${Math.round(100 * level.probability)}%`,
    colour: `rgb(${level.colour.join(" ")})`,
    draw: () => drawSections(level),
  })),
  { draw: drawScenery },
  ...(run.sightings.some((each) => each.points.length) ? [{ name: "Laser", colour: "#262c38", draw: drawReturns }] : []),
  { name: "Tree", colour: "#325aaa", draw: () => drawLines(edges(trees[indexAt(trees)]?.tree), "#325aaa80", 1) },
  {
    name: "Trace",
    colour: "#146edc",
    draw: (now) => drawLines([[...run.frames.slice(0, now.index + 1).map((f) => f.pose), now.pose]], "#146edc", 2),
  },
  ...(routes.length ? [{ name: "Route", colour: "#149650", draw: () => drawLines([routes[indexAt(routes)]?.path ?? []], "#149650", 2) }] : []),
  { name: "Path", colour: "#d72878", draw: () => drawLines([run.plans[indexAt(run.plans)]?.path ?? []], "#d72878", 3) },
  { name: "People", colour: "#8250c8", draw: drawPeople },
  { name: "Tracks", colour: "#008282", draw: drawTracks },
  { draw: drawRobot },
];

// What the navigator last said and commanded.
function drawWords() {
  const index = events.findLastIndex((event) => event.time <= time);
  events.forEach((event, i) => event.row.classList.toggle("now", i === index));
  Object.assign(element("said"), { textContent: events[index]?.text ?? "…", className: `level${events[index]?.level}` });
  const [, v, w] = commands.findLast(([then]) => then <= time) ?? [];
  element("command").textContent = v === undefined ? "" : `command (dashed) ${v.toFixed(2)} m/s, ${w.toFixed(2)} rad/s`;
}

// A bar of a round length, in the lower left corner.
function drawScale() {
  const [metres, pad] = [roundUp((80 * devicePixelRatio) / view.scale), 16 * devicePixelRatio];
  const [right, y] = [pad + metres * view.scale, scene.canvas.height - pad];
  scene.fillStyle = "#ffffffcc";
  scene.fillRect(pad / 2, y - 1.3 * pad, right, 1.8 * pad);
  stroke(scene, [[[pad, y - pad / 3], [pad, y], [right, y], [right, y - pad / 3]]], "#262c38", 2);
  label(scene, `${+metres.toPrecision(1)} m`, [(pad + right) / 2, y - 0.7 * pad], "center");
}

function fitView() {
  const poses = run.frames.map((frame) => frame.pose);
  const isNear = ([x, y]) => Math.hypot(x - poses[0][0], y - poses[0][1]) < 8;
  const places = [...(run.goal ? [run.goal] : points(run.sightings[0]?.points).filter(isNear)), ...poses];
  const [[left, right], [bottom, top]] = [0, 1].map((axis) =>
    [Math.min, Math.max].map((extreme) => extreme(...places.map((pose) => pose[axis]))),
  );
  const scale = Math.min(scene.canvas.width / (right - left + 5), scene.canvas.height / (top - bottom + 5));
  return { x: (left + right) / 2, y: (bottom + top) / 2, scale };
}

function draw() {
  if (!run.frames.length) return;
  for (const { canvas } of [scene, plot, costPlot]) {
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
  }
  view ??= fitView();
  const now = present();
  if (element("follow").checked) [view.x, view.y] = now.pose;
  layers.filter((layer) => layer.box?.checked ?? true).forEach((layer) => layer.draw(now));
  drawScale();
  drawSpeeds(plot);
  drawCosts(costPlot, costTerms);
  drawWords();
  element("scrub").value = time;
  element("play").textContent = playing ? "Pause" : "Play";
  element("clock").textContent = `${time.toFixed(1)} of ${duration.toFixed(1)} s`;
  element("speed").textContent = `speed ${isSilent(now.index) ? "?" : now.twist[0].toFixed(2)} m/s`;
  element("turn").textContent = `turn rate ${isSilent(now.index) ? "?" : now.twist[1].toFixed(2)} rad/s`;
}

let lastTick = null;
function tick(stamp) {
  if (playing) {
    time = Math.min(time + Math.min((stamp - (lastTick ?? stamp)) / 1000, 0.2) * element("rate").value, duration);
    playing = time < duration;
    draw();
  }
  lastTick = stamp;
  requestAnimationFrame(tick);
}

function on(target, type, change) {
  target.addEventListener(type, (event) => (change(event), draw()), { passive: false });
}

function togglePlay() {
  playing = !playing;
  if (playing && time >= duration) time = 0;
}

for (const layer of layers.filter((layer) => layer.name)) {
  layer.box = Object.assign(document.createElement("input"), { type: "checkbox", checked: true, onchange: draw });
  layer.box.style.accentColor = layer.colour;
  element("layers").appendChild(document.createElement("label")).append(layer.box, layer.name);
}
for (const layer of [run.map, ...trees.map((plan) => plan.field)].filter(Boolean)) {
  layer.image = Object.assign(new Image(), { onload: draw, src: `data:image/png;base64,${layer.png}` });
}
for (const event of events) {
  event.row = Object.assign(document.createElement("li"), { className: `level${event.level}` });
  const button = Object.assign(document.createElement("button"), { textContent: `${event.time.toFixed(1)} s: ${event.text}` });
  on(element("events").appendChild(event.row).appendChild(button), "click", () => ([time, playing] = [event.time, false]));
}
element("events").hidden = element("said").hidden = !events.length;
element("cost-chart").hidden = !costTerms.length;
element("measures").hidden = !measures.length;
for (const [name, meaning] of measures) {
  element("measures").appendChild(document.createElement("p")).textContent = `${name}: ${meaning}`;
}
// Close up, the view shows about as much as one plan covers.
on(element("follow"), "change", ({ target }) => (view = target.checked ? { scale: scene.canvas.height / 10 } : null));
on(element("play"), "click", togglePlay);
on(element("scrub"), "input", (event) => ([time, playing] = [Number(event.target.value), false]));
on(document, "keydown", (event) => event.key === " " && event.target === document.body && togglePlay());
on(window, "resize", () => (view = null));
on(scene.canvas, "dblclick", () => (view = null));
on(scene.canvas, "wheel", (event) => {
  event.preventDefault();
  view.scale *= Math.exp(-event.deltaY / 600);
});
on(scene.canvas, "pointermove", (event) => {
  if (!event.buttons) return;
  element("follow").checked = false;
  view.x -= (event.movementX * devicePixelRatio) / view.scale;
  view.y += (event.movementY * devicePixelRatio) / view.scale;
});
document.title = `${run.name}: heat_nav replay`;
element("name").textContent = run.name;
element("summary").textContent = run.summary;
element("summary").classList.toggle("clean", run.clean);
element("scrub").max = duration;
playing = !location.hash && !matchMedia("(prefers-reduced-motion: reduce)").matches;
draw();
requestAnimationFrame(tick);
