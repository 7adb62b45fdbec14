// The office page. The server renders and escapes every part of it; this script only carries data there and back.

const byId = id => document.getElementById(id);
const maxSize = Number(document.querySelector("main").dataset.maxSize);

// All that the server is told. The layout is the text of its file.
const exports = {stock: null, orders: null, layout: null};
// A draft that nobody has corrected is made again when the exports or their columns change.
let isBareDraft = false;
let headers = {};

// Talking to the server

async function call(path, content, signal) {
  const request = {headers: {"Content-Type": "application/json"}, signal};
  if (byId("token")) request.headers.Authorization = `Bearer ${byId("token").value}`;
  if (content) Object.assign(request, {method: "POST", body: JSON.stringify(content)});
  const response = await fetch(path, request).catch(error => {
    throw error.name == "AbortError" ? error : new Error("The server does not answer. Is sprpss serve still running?");
  });
  if (response.status == 401) throw new Error("Enter this server's token.");
  if (!response.ok) throw new Error((await response.json()).error.message);
  return response;
}

// Changes take turns, since each starts from the layout that the one before it gave.
let turns = Promise.resolve(), waiting = 0;
function inTurn(work) {
  waiting++;
  byId("status").textContent = "Working…";
  turns = turns.then(() => {
    byId("failure").textContent = "";
    return work();
  }).catch(error => {
    if (error.name != "AbortError") byId("failure").textContent = error.message;
  }).finally(() => {
    if (--waiting == 0) byId("status").textContent = "";
  });
}

async function check(change = {}) {
  byId("result").hidden = true;
  if (!exports.stock && !exports.orders && !exports.layout) return;
  const request = {...exports, draft: isBareDraft && !change.measure, pattern: byId("pattern").value, ...change};
  const answer = await (await call("office/check", request)).json();
  exports.layout = byId("layout-text").value = answer.layout;
  isBareDraft = answer.drafted || (isBareDraft && !change.measure);
  headers = answer.headers;
  for (const [id, markup] of Object.entries(answer.parts)) show(byId(id), markup);
  for (const part of document.querySelectorAll(".editing")) part.disabled = answer.fixed;
  byId("fixed").hidden = !answer.fixed;
  byId("floor-step").hidden = false;
  byId("columns-step").hidden = !exports.stock && !exports.orders;
  byId("carts-step").hidden = byId("plan-step").hidden = !exports.orders;
  offerHeaders();
}

// Showing a part again, while the user may be typing in it

// The fields whose new value the server has not answered yet.
const unanswered = new WeakSet();
document.addEventListener("input", event => unanswered.add(event.target));

function show(part, markup) {
  const fresh = document.createElement("template");
  fresh.innerHTML = markup;
  const fieldsOf = root => [...root.querySelectorAll("[name]")];
  const shape = root => root.textContent + fieldsOf(root).map(field => field.name);
  if (part.querySelector("[name]") && shape(part) == shape(fresh.content)) {
    const twins = fieldsOf(fresh.content);
    fieldsOf(part).forEach((field, at) => takeValue(field, twins[at]));
    return;
  }
  const focused = part.contains(document.activeElement) ? document.activeElement : null;
  const opened = [...part.querySelectorAll("details")].map(details => details.open);
  part.replaceChildren(fresh.content);
  part.querySelectorAll("details").forEach((details, at) => details.open = opened[at]);
  for (const field of fieldsOf(part)) field.dataset.before = field.value;
  if (focused) {
    part.tabIndex = -1;
    (fieldsOf(part).find(field => field.name == focused.name) ?? part).focus();
  }
}

function takeValue(field, twin) {
  field.dataset.before = twin.value;
  if (unanswered.has(field)) return;
  if (field.value != twin.value) field.value = twin.value;
  field.checked = twin.checked;
}

function valueOf(field) {
  if (field.type == "checkbox") return field.checked;
  if (field.type == "number") return field.value == "" ? null : field.valueAsNumber;
  return field.value;
}

// 1. The exports

function asBase64(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(";base64,")[1] ?? "");
    reader.onerror = () => reject(new Error(`${file.name} cannot be read.`));
    reader.readAsDataURL(file);
  });
}

function take(table, file) {
  exports[table] = file;
  byId(`${table}-name`).textContent = file.name;
  byId(table).closest(".drop").classList.add("filled");
}

// The example's layout and day must not outlast its files.
let isExample = false;
function leaveExample() {
  if (!isExample) return;
  isExample = false;
  Object.assign(exports, {stock: null, orders: null, layout: null});
  byId("options").elements.as_of.value = "";
  for (const zone of document.querySelectorAll(".drop")) {
    zone.classList.remove("filled");
    zone.querySelector(".chosen").textContent = "Drop the file here, or choose it";
  }
}

for (const zone of document.querySelectorAll(".drop")) {
  const table = zone.dataset.table;
  const choose = file => file && inTurn(async () => {
    if (file.size * 4 / 3 > maxSize * 2 ** 20) throw new Error(`${file.name} is too large for this server's --max-size.`);
    const data = await asBase64(file);
    leaveExample();
    take(table, {name: file.name, data});
    await check();
  });
  byId(table).addEventListener("change", event => {
    choose(event.target.files[0]);
    event.target.value = "";  // Tomorrow's export has the same name.
  });
  zone.addEventListener("dragover", () => zone.classList.add("over"));
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", event => {
    zone.classList.remove("over");
    choose(event.dataTransfer.files[0]);
  });
}
// The browser would leave the page for a file that is dropped.
for (const name of ["dragover", "drop"]) addEventListener(name, event => event.preventDefault());

byId("example").addEventListener("click", () => inTurn(async () => {
  const example = await (await call("office/example")).json();
  take("stock", example.stock);
  take("orders", example.orders);
  byId("options").elements.as_of.value = example.day;
  await useLayout(example.layout);
  isExample = true;
}));
byId("token")?.addEventListener("change", () => inTurn(check));

// 2. The floor

async function useLayout(text) {
  isBareDraft = false;
  // A text with a fault stays the layout, and in sight, so that no plan is made on the one before it.
  exports.layout = byId("layout-text").value = text;
  byId("floor-step").hidden = false;
  await check();
}

byId("load").addEventListener("click", () => byId("layout-file").click());
byId("layout-file").addEventListener("change", event => {
  const file = event.target.files[0];
  event.target.value = "";
  if (file) inTurn(async () => {
    const text = await file.text();
    leaveExample();
    await useLayout(text);
  });
});
byId("layout-text").addEventListener("change", event => {
  const text = event.target.value;
  inTurn(() => useLayout(text));
});
byId("draft").addEventListener("submit", event => {
  event.preventDefault();
  inTurn(() => check({draft: true}));
});
byId("save").addEventListener("click", () => inTurn(() => {
  const text = exports.layout ?? "";
  download(text.trimStart().startsWith("{") ? "layout.json" : "layout.toml", text).click();
}));

for (const id of ["measures", "times"]) {
  byId(id).addEventListener("change", ({target: field}) => {
    const measure = {name: field.name, value: valueOf(field)};
    inTurn(() => {
      if (valueOf(field) === measure.value) unanswered.delete(field);
      return check({measure});
    });
  });
}

// 3. The columns

byId("columns").addEventListener("change", ({target: field}) => {
  const table = field.dataset.table, header = headers[table][field.dataset.column], chosen = field.value;
  inTurn(() => {
    if (field.value == chosen) unanswered.delete(field);
    return check({column: {table, header, field: chosen, before: field.dataset.before}});
  });
});
byId("problems").addEventListener("click", ({target: button}) => {
  if (button.matches("button")) inTurn(() => check({remedy: decodeURIComponent(button.value)}));
});

// 4. Carts and pickers

function offerHeaders() {
  for (const select of document.querySelectorAll("[data-headers]")) {
    const chosen = select.value;
    const names = new Set(select.dataset.headers.split(" ").flatMap(table => headers[table] ?? []));
    select.replaceChildren(new Option("none", ""), ...[...names].map(name => new Option(name, name)));
    select.value = names.has(chosen) ? chosen : "";
  }
}

function options() {
  const fields = [...byId("options").querySelectorAll("[name]:not(#times *)")];
  const given = fields.map(field => [field.name, valueOf(field)]).filter(([, value]) => ![null, "", false].includes(value));
  const urgent = byId("urgent").value.split(",").map(word => word.trim()).filter(Boolean);
  if (urgent.length) given.push(["urgent", urgent]);
  const column = byId("limit-column").value, limit = valueOf(byId("limit"));
  if ((column == "") != (limit == null)) throw new Error("A limit of weight or volume needs both its column and its amount.");
  return Object.fromEntries(column ? [...given, ["cart_limit", {[column]: limit}]] : given);
}
byId("options").addEventListener("change", ({target: field}) => {
  if (!field.closest("#times")) inTurn(() => byId("result").hidden = true);
});

// 5. The plan

async function* linesOf(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let start = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const pieces = chunk.value.split("\n");
    pieces[0] = start + pieces[0];
    start = pieces.pop();
    yield* pieces.map(line => JSON.parse(line));
  }
}

function showProgress({step, share}) {
  byId("step").textContent = `${step[0].toUpperCase()}${step.slice(1)}…`;
  if (share == null) byId("progress").removeAttribute("value");
  else byId("progress").value = share;
}

function download(name, text) {
  const type = name.endsWith(".html") ? "text/html" : "application/octet-stream";
  // Without the mark, Excel takes a CSV file for one in its own code page.
  const blob = new Blob([name.endsWith(".csv") ? "\ufeff" : "", text], {type});
  return Object.assign(document.createElement("a"), {href: URL.createObjectURL(blob), download: name, textContent: `Download ${name}`});
}

function showPlan({parts, files}) {
  for (const link of byId("downloads").children) URL.revokeObjectURL(link.href);
  byId("downloads").replaceChildren(...Object.entries(files).map(([name, text]) => download(name, text)));
  byId("sheets").src = byId("downloads").querySelector('[download="sheets.html"]').href;
  byId("totals").innerHTML = parts.totals;
  byId("result").hidden = false;
  byId("totals").focus();
}

let planning = null;
async function plan() {
  planning = new AbortController();
  byId("result").hidden = true;
  byId("planning").hidden = false;
  showProgress({step: "reading the tables"});
  try {
    for await (const line of linesOf(await call("office/plan", {...exports, options: options()}, planning.signal))) {
      if (line.error) throw new Error(line.error.message);
      if (line.files) return showPlan(line);
      showProgress(line);
    }
    throw new Error("The server stopped before the plan was done.");
  } finally {
    planning = null;
    byId("planning").hidden = true;
  }
}

byId("options").addEventListener("submit", event => {
  event.preventDefault();
  if (!planning) inTurn(plan);
});
byId("stop").addEventListener("click", () => {
  planning?.abort();
  byId("plan").focus();
});
byId("print").addEventListener("click", () => byId("sheets").contentWindow.print());
