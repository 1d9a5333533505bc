// The page of Result.explore; page.py writes its contents. The user's text reaches the page only through textContent,
// or through plain() where plotly draws it.
"use strict";

const PAGE_ROWS = 100, FIRST_AXES = 10, MOST_AXES = 50, MOST_LABELS = 20, MOST_SVG_POINTS = 1500, LONGEST_LABEL = 24;
const FEW_LINES = 50, MOST_LINES = 600; // more would be a solid block, and take seconds without a graphics card
const FRONT = "#1f77b4", KNEE = "#d62728", OTHERS = "#d9d9d9";
const CONFIG = {
  responsive: true,
  displaylogo: false,
  modeBarButtonsToRemove: ["sendDataToCloud", "sendChartToCloud"],
  plotGlPixelRatio: Math.min(Math.max(devicePixelRatio, 1), 4), // plotly's own is 2, whatever the screen
};

const element = (id) => document.getElementById(id);
// The parallel coordinates are slow to draw without a graphics card, so all else is shown first.
const painted = () => new Promise((done) => (document.hidden ? done() : requestAnimationFrame(() => setTimeout(done))));
const contents = JSON.parse(element("contents").textContent);
const allRows = Array.from({ length: contents.count }, (_, row) => row);
const objectives = contents.columns.filter((column) => column.role === "objective");
const columns = [...objectives, ...contents.columns.filter((column) => column.role !== "objective")];

const usesWebGL = contents.count > MOST_SVG_POINTS && document.createElement("canvas").getContext("webgl") !== null;

const state = {
  axes: [], // the columns of the parallel coordinates
  brushes: new Map(), // by column, the ranges of positions that are selected
  outlined: null, // the rows that are selected in the scatter plot
  sortBy: null,
  descending: false,
  selected: allRows, // in the table's order
  shownRows: PAGE_ROWS,
  drawn: [], // the rows that have a line
};

// ---- Values ----

// plotly reads tags and entities in its labels.
const plain = (text) => text.replace(/[&<>]/g, (sign) => ({ "&": "&amp;", "<": "&lt;", ">": "&gt;" })[sign]);
const short = (text, most = LONGEST_LABEL) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

function rounded(value, digits) {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "" : value > 0 ? "inf" : "-inf";
  if (Number.isSafeInteger(value)) return String(value);
  const number = Number(value.toPrecision(digits));
  return Math.abs(number) < 1e-4 || Math.abs(number) >= 1e7 ? number.toExponential() : String(number);
}

const cell = (column, row) => (column.labels ? column.labels[column.values[row]] : rounded(column.values[row], 6));

// Where the values lie on an axis of the parallel coordinates. Those that are not finite lie just beyond its ends.
function positions(column) {
  const scaled = column.log ? column.values.map(Math.log10) : column.values;
  const finite = scaled.filter(Number.isFinite);
  const low = finite.reduce((a, b) => Math.min(a, b), finite[0] ?? 0);
  const high = finite.reduce((a, b) => Math.max(a, b), low);
  const margin = (high - low || 1) / 10;
  return scaled.map((value) => (Number.isFinite(value) ? value : value > 0 ? high + margin : low - margin));
}

// A tick for each value, if they are few and discrete.
function ticks(column, places, escape) {
  if (!column.labels && !column.values.every(Number.isInteger)) return null;
  const rows = [...new Map(places.map((place, row) => [place, row]))].sort((a, b) => a[0] - b[0]);
  if (rows.length > (column.labels ? MOST_LABELS : 8)) return null;
  return { tickvals: rows.map(([place]) => place), ticktext: rows.map(([, row]) => escape(short(cell(column, row)))) };
}

const spread = (rows, most) =>
  rows.length <= most ? rows : Array.from({ length: most }, (_, i) => rows[Math.floor((i * rows.length) / most)]);

// ---- The selection ----

function compareRows(a, b) {
  const x = state.sortBy ? state.sortBy.values[a] : a, y = state.sortBy ? state.sortBy.values[b] : b;
  return Number.isNaN(x) - Number.isNaN(y) || ((x > y) - (x < y)) * (state.descending ? -1 : 1);
}

function select() {
  const brushes = [...state.brushes];
  const isBrushed = (row) =>
    brushes.every(([{ places }, ranges]) => ranges.some(([low, high]) => low <= places[row] && places[row] <= high));
  state.selected = allRows.filter((row) => isBrushed(row) && (state.outlined?.has(row) ?? true)).sort(compareRows);
  state.shownRows = PAGE_ROWS;
  drawTable();
  drawScatter();
}

function outline(rows) {
  state.outlined = rows;
  select();
  drawParallel();
}

function readBrushes() {
  state.brushes.clear();
  const dimensions = element("parallel").data[0].dimensions;
  state.axes = dimensions.map(({ name }) => columns[name]); // they may have been dragged into another order
  for (const { name, constraintrange: range } of dimensions)
    if (range?.length) state.brushes.set(columns[name], Array.isArray(range[0]) ? range : [range]);
  select();
  if (String(linesToDraw()) !== String(state.drawn)) painted().then(drawParallel);
}

// ---- The plots ----

const scatterTicks = (column) => ticks(column, column.values, plain) ?? { showticklabels: !column.labels };

function drawScatter() {
  const [x, y, colour] = ["x", "y", "colour"].map((id) => columns[element(id).value]);
  const axis = (column) => ({
    title: { text: plain(short(column.name, 60)) },
    type: column.log ? "log" : "linear",
    automargin: true,
    zeroline: false,
    exponentformat: "e",
    uirevision: column.name, // keeps the zoom
    ...scatterTicks(column),
  });
  const trace = (rows, name, marker) => ({
    type: usesWebGL ? "scattergl" : "scatter",
    mode: "markers",
    name,
    x: rows.map((row) => x.values[row]),
    y: rows.map((row) => y.values[row]),
    customdata: rows,
    hovertext: rows.map((row) => (descriptions[row] ??= describe(row))),
    hoverinfo: "text",
    showlegend: name === "knee",
    marker: { size: contents.count > MOST_SVG_POINTS ? 4 : 8, ...marker },
    selectedpoints: null,
  });
  const selected = new Set(state.selected);
  const shades = colour && {
    color: state.selected.map((row) => colour.values[row]),
    colorscale: "Viridis",
    colorbar: { title: { text: plain(short(colour.name)), side: "right" }, thickness: 12, ...scatterTicks(colour) },
  };
  const traces = [
    trace(allRows.filter((row) => !selected.has(row)), "others", { color: OTHERS }),
    trace(state.selected, "selected", shades || { color: FRONT }),
    trace([contents.knee], "knee", { color: KNEE, symbol: "star", size: 17, line: { color: "white", width: 1 } }),
  ];
  const layout = {
    xaxis: axis(x),
    yaxis: axis(y),
    dragmode: element("scatter").layout?.dragmode ?? "select",
    legend: { x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
    margin: { l: 55, r: 10, t: 35, b: 45 },
  };
  return Plotly.react("scatter", traces, layout, CONFIG);
}

const descriptions = [];
const describe = (row) =>
  [`row ${row}`, ...columns.slice(0, FIRST_AXES).map((c) => plain(`${short(c.name)}: ${short(cell(c, row))}`))].join("<br>");

function dimension(column, rows) {
  const places = (column.places ??= positions(column));
  const discrete = ticks(column, places, String); // plotly takes these ticks as plain text
  const [low, high] = (column.ends ??= [Math.min, Math.max].map((extreme) => places.reduce((a, b) => extreme(a, b))));
  return {
    name: String(columns.indexOf(column)),
    label: plain((column.log && !discrete ? "log₁₀ " : "") + short(column.name)),
    values: rows.map((row) => places[row]),
    range: low < high ? [low, high] : undefined,
    constraintrange: state.brushes.get(column),
    ...(discrete ?? { tickformat: ".4~g" }),
  };
}

// A fixed sample, so that most brushes need no new lines, and more where a selection has few of them.
function linesToDraw() {
  if (contents.count <= MOST_LINES) return allRows;
  const usual = spread(allRows, (2 * MOST_LINES) / 3), selected = new Set(state.selected);
  const hasFew = usual.filter((row) => selected.has(row)).length < FEW_LINES;
  return [...new Set([contents.knee, ...usual, ...(hasFew ? spread(state.selected, MOST_LINES / 3) : [])])];
}

function drawParallel() {
  const rows = (state.drawn = linesToDraw());
  const dimensions = state.axes.map((column) => dimension(column, rows));
  const line = {
    color: rows.map((row) => (row === contents.knee ? 2 : (state.outlined?.has(row) ?? true) ? 1 : 0)),
    colorscale: [[0, OTHERS], [0.5, FRONT], [1, KNEE]],
    cmin: 0,
    cmax: 2,
  };
  const lengths = dimensions.map(({ label }) => label.length);
  const isCrowded = lengths.some((length, i) => ((length + (lengths[i + 1] ?? 0)) / 2) * lengths.length > 80);
  const trace = { type: "parcoords", dimensions, line, labelangle: isCrowded ? -25 : 0, labelfont: { size: 12 } };
  trace.unselected = { line: { color: OTHERS, opacity: 1 } };
  const layout = { margin: { l: 70, r: 70, t: isCrowded ? 105 : 55, b: 25 } };
  return Plotly.react("parallel", [trace], layout, { ...CONFIG, displayModeBar: false });
}

// ---- The table ----

function make(tag, text, properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

function drawTable() {
  const { selected, shownRows } = state;
  const lines = selected.slice(0, shownRows).map((row) => {
    const line = make("tr", "", { className: row === contents.knee ? "knee" : "" });
    line.append(make("td", row === contents.knee ? `★ ${row}` : row));
    for (const column of columns) {
      const text = cell(column, row);
      line.append(make("td", text, text.length > LONGEST_LABEL ? { title: text } : {}));
    }
    return line;
  });
  document.querySelector("tbody").replaceChildren(...lines);
  element("count").textContent = `${selected.length.toLocaleString("en")} of ${contents.count.toLocaleString("en")} selected`;
  element("more").hidden = selected.length <= shownRows;
  element("more").textContent = `Show more than the first ${shownRows}`;
}

function addHeading(column) {
  const heading = make("th", "", { className: column?.role ?? "", title: column?.role ?? "the row in the result" });
  heading.append(make("button", column?.name ?? "row"));
  heading.onclick = () => {
    state.descending = state.sortBy === column && !state.descending;
    state.sortBy = column;
    for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", state.descending ? "descending" : "ascending");
    state.selected = [...state.selected].sort(compareRows);
    drawTable();
  };
  document.querySelector("thead tr").append(heading);
}

// As Result.to_csv writes it, with a byte-order mark if there is more than ASCII.
function download() {
  const text = contents.csv[0] + state.selected.map((row) => contents.csv[row + 1]).join("");
  const href = URL.createObjectURL(new Blob([/[^\0-\x7f]/.test(text) ? "\ufeff" : "", text], { type: "text/csv" }));
  make("a", "", { href, download: "designs.csv" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

// ---- The importance ----

function drawImportance({ variables, outputs, isPart }) {
  const grid = element("indices");
  grid.style.gridTemplateColumns = `fit-content(14em) repeat(${outputs.length}, minmax(7em, 17em))`;
  grid.append(make("span", ""), ...outputs.map(({ name }) => make("b", name, { title: name })), make("span", ""));
  grid.append(...outputs.map(({ verdict, isPoor }) => make("span", verdict, { className: isPoor ? "poor" : "hint", title: verdict })));
  variables.forEach((name, j) => {
    grid.append(make("span", name, { title: name }));
    for (const { indices } of outputs) {
      const bar = grid.appendChild(make("span", indices[j].toFixed(2), { className: "index" }));
      bar.style.setProperty("--share", `${100 * indices[j]}%`);
    }
  });
  element("part").hidden = !isPart;
  element("importance").hidden = false;
}

// ---- Starting ----

function addAxisChoice(column) {
  const box = make("input", "", { type: "checkbox", checked: state.axes.includes(column) });
  box.onchange = () => {
    const others = state.axes.filter((other) => other !== column);
    box.checked = others.length === 0 || (box.checked && others.length < MOST_AXES);
    state.axes = box.checked ? [...others, column] : others;
    state.brushes.delete(column);
    select();
    drawParallel();
  };
  const label = make("label", ` ${column.name}`);
  label.prepend(box);
  element("axes").append(label);
}

async function start() {
  element("headline").textContent = contents.headline;
  element("message").textContent = contents.message;
  if (!contents.count) return;
  document.querySelector("main").hidden = false;
  for (const column of columns) column.values = column.values.map((value) => Number(value ?? NaN));
  const first = columns.filter(({ role }) => role === "objective" || role === "variable");
  state.axes = first.slice(0, Math.min(Math.max(FIRST_AXES, objectives.length), MOST_AXES));
  element("sample").hidden = contents.count <= MOST_LINES;
  element("colour").append(make("option", "none", { value: "" }));
  for (const id of ["x", "y", "colour"]) {
    columns.forEach((column, value) => element(id).append(make("option", column.name, { value })));
    element(id).onchange = drawScatter;
  }
  element("y").value = 1;
  element("colour").value = objectives.length > 2 ? 2 : "";
  [null, ...columns].forEach(addHeading);
  columns.forEach(addAxisChoice);
  element("download").onclick = download;
  element("clear").onclick = () => {
    state.brushes.clear();
    outline(null);
  };
  element("more").onclick = () => {
    state.shownRows += 4 * PAGE_ROWS;
    drawTable();
  };
  drawTable();
  if (contents.importance) drawImportance(contents.importance);
  const scatter = await drawScatter();
  const outlinePoints = ({ points }) => outline(new Set(points.map((point) => point.customdata)));
  scatter.on("plotly_selected", (event) => (event?.range || event?.lassoPoints) && outlinePoints(event));
  scatter.on("plotly_click", outlinePoints);
  scatter.on("plotly_doubleclick", () => outline(null));
  await painted();
  performance.mark("usable");
  (await drawParallel()).on("plotly_restyle", readBrushes);
}

start().then(() => (document.body.dataset.ready = true));
