// Zooming, picking, labels and street tiles for a map that is already drawn. Names are only ever set as text.

const byId = (id) => document.getElementById(id);
const map = byId("map");
const MOST_LABELS = 60;
const MANY_DEPOTS = 100; // in view; their names and full-sized squares would hide the routes
const TILE_PIXELS = 256;
const EQUATOR_KM = 40075;

// A place's `data` has its id and name, and any route, depot and stop.
const drawn = (selector) => [...map.querySelectorAll(selector)].map((node) => {
  const { e, f } = node.cx ? { e: node.cx.baseVal.value, f: node.cy.baseVal.value } : node.transform.baseVal.getItem(0).matrix;
  return { node, x: e, y: f, kind: node.cx ? "customer" : node.classList[1], data: { ...node.dataset } };
});
const routes = map.querySelectorAll(".route");
// Many customers come as data. Each has a `node` only while it is drawn.
const listed = JSON.parse(byId("customers")?.textContent ?? "[]").map(([x, y, id, name, route, stop, title, isSkipped]) => {
  const visit = route ? { route: String(route), depot: routes[route - 1].dataset.depot } : {};
  return { node: null, x, y, kind: "customer", data: { id, name: name || id, stop, ...visit }, title, isSkipped };
});
const places = drawn(".depot.open").concat(drawn(".customer"), listed, drawn(".depot.unused"));
const firstDepot = map.querySelector(".depot");
// The centre, and the size of a pixel in the map's units.
const view = { x: 0, y: 0, pixel: 1 };
let picked = null;
let showsStreets = false;

function element(name, attributes) {
  const node = document.createElementNS(map.namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  return node;
}

function isPicked({ kind, data }) {
  return Boolean(picked) && (data[picked.key] === picked.value || (kind === "open" && data.depot === picked.home));
}

function nodeOf(place) {
  if (place.node) return place.node;
  const fill = routes[place.data.route - 1]?.getAttribute("stroke") ?? "#111827";
  place.node = element("circle", { class: place.isSkipped ? "customer skipped" : "customer", cx: place.x, cy: place.y, r: 4, fill });
  place.node.classList.toggle("picked", isPicked(place));
  Object.assign(place.node.dataset, place.data);
  place.node.appendChild(element("title", {})).textContent = place.title;
  firstDepot.before(place.node);
  return place.node;
}

// All that are in view if they are few, and else those that are picked, if these are.
function drawListed(visible) {
  const inView = visible.filter((it) => it.title), most = Number(byId("customers").dataset.most);
  const wanted = new Set([inView, inView.filter(isPicked)].find((some) => some.length <= most));
  for (const place of listed) {
    if (wanted.has(place)) nodeOf(place);
    else if (place.node) place.node = place.node.remove();
  }
  byId("specks").style.display = wanted.size < inView.length ? "" : "none";
}

// No route shows where these are, so one path of each kind marks them from afar.
function drawSpecks() {
  for (const kind of ["unserved", "skipped"]) {
    const some = listed.filter((it) => !it.data.route && Boolean(it.isSkipped) === (kind === "skipped"));
    if (some.length) byId("specks").append(element("path", { class: kind, d: some.map((it) => `M${it.x} ${it.y}h.001`).join("") }));
  }
}

function draw() {
  view.pixel = Math.min(Math.max(view.pixel, 0.0005), 20);
  const width = map.clientWidth * view.pixel, height = map.clientHeight * view.pixel;
  const box = { left: view.x - width / 2, top: view.y - height / 2, width, height };
  map.setAttribute("viewBox", `${box.left} ${box.top} ${width} ${height}`);
  map.style.setProperty("--pixel", view.pixel);
  const visible = places.filter((it) => Math.abs(it.x - view.x) < width / 2 && Math.abs(it.y - view.y) < height / 2);
  const shown = picked ? visible.filter(isPicked) : visible;
  const isFar = visible.filter((it) => it.kind === "open").length > MANY_DEPOTS;
  if (listed.length) drawListed(visible);
  map.classList.toggle("far", isFar);
  map.classList.toggle("close", shown.length < 150);
  drawLabels(isFar && !picked ? [] : shown);
  if (map.dataset.world) drawScale();
  byId("tiles").replaceChildren(...(showsStreets ? tilesOf(box) : []));
}

// Each name goes to the first side of its marker on which it covers nothing. Open depots choose first.
function drawLabels(visible) {
  const named = (visible.length > MOST_LABELS ? visible.filter((it) => it.kind === "open") : visible);
  const taken = named.map((it) => ({ x: it.x / view.pixel - 6, y: it.y / view.pixel - 6, width: 12, height: 12 }));
  const overlap = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
  byId("labels").replaceChildren(...named.flatMap(({ data, x, y, kind }) => {
    const letters = [...data.name];
    const order = picked?.key === "route" && kind === "customer" ? `${data.stop}. ` : "";
    const name = order + (letters.length > 28 ? `${letters.slice(0, 27).join("")}…` : letters.join(""));
    const width = name.length * (kind === "open" ? 7.6 : 6.4), gap = kind === "open" ? 12 : 8;
    const sides = [[gap, -7, "start"], [-gap - width, -7, "end"], [-width / 2, -gap - 14, "middle"], [-width / 2, gap, "middle"]];
    for (const [right, down, anchor] of sides) {
      const box = { x: x / view.pixel + right, y: y / view.pixel + down, width, height: 14 };
      if (taken.some((other) => overlap(box, other))) continue;
      taken.push(box);
      const text = element("text", {
        class: kind === "customer" ? "" : kind,
        transform: `translate(${x} ${y}) scale(${view.pixel})`,
        x: right + { start: 0, middle: width / 2, end: width }[anchor],
        y: down + 11,
        "text-anchor": anchor,
      });
      text.textContent = name;
      return [text];
    }
    return [];
  }));
}

// A round distance at the centre of the view, as Mercator's scale changes with latitude.
function drawScale() {
  const [, top, world] = map.dataset.world.split(" ").map(Number);
  const kmPerPixel = EQUATOR_KM * view.pixel / world / Math.cosh(Math.PI * (1 - 2 * (view.y - top) / world));
  const power = 10 ** Math.floor(Math.log10(140 * kmPerPixel));
  const km = power * [5, 2, 1].find((step) => step * power <= 140 * kmPerPixel);
  Object.assign(byId("scale"), { hidden: !(km >= 0.001), textContent: km < 1 ? `${Math.round(1000 * km)} m` : `${km} km` });
  byId("scale").style.width = `${km / kmPerPixel}px`;
}

const tileCache = new Map();

function tilesOf(box) {
  const [left, top, world] = map.dataset.world.split(" ").map(Number);
  const zoom = Math.min(Math.max(Math.round(Math.log2(world / view.pixel / TILE_PIXELS)), 0), 18);
  const count = 2 ** zoom, size = world / count, tiles = [];
  for (let y = Math.max(Math.floor((box.top - top) / size), 0); y < count && top + y * size < box.top + box.height; y++) {
    for (let x = Math.floor((box.left - left) / size); left + x * size < box.left + box.width && tiles.length < 100; x++) {
      const key = `${zoom}/${x}/${y}`;
      if (!tileCache.has(key)) {
        const href = map.dataset.tiles.replace("{z}", zoom).replace("{x}", ((x % count) + count) % count).replace("{y}", y);
        const tile = element("image", { href, x: left + x * size, y: top + y * size, width: size, height: size });
        tile.addEventListener("error", () => {
          tile.style.display = "none";
          byId("status").textContent = "The street map could not be loaded. Its server is out of reach, or refuses this page.";
        });
        tileCache.set(key, tile);
      }
      tiles.push(tileCache.get(key));
    }
  }
  return tiles;
}

function fit(some) {
  const span = (axis) => some.reduce(([low, high], it) => [Math.min(low, it[axis]), Math.max(high, it[axis])], [Infinity, -Infinity]);
  const [[left, right], [top, bottom]] = [span("x"), span("y")];
  const pixel = Math.max((right - left) / (0.8 * map.clientWidth), (bottom - top) / (0.88 * map.clientHeight));
  Object.assign(view, { x: (left + right) / 2, y: (top + bottom) / 2, pixel: pixel || 0.2 });
  draw();
}

// The point under the pointer stays where it is.
function zoom(factor, event) {
  const frame = map.getBoundingClientRect();
  const pixel = Math.min(Math.max(view.pixel / factor, 0.0005), 20);
  if (event) {
    view.x += (event.clientX - frame.left - frame.width / 2) * (view.pixel - pixel);
    view.y += (event.clientY - frame.top - frame.height / 2) * (view.pixel - pixel);
  }
  view.pixel = pixel;
  draw();
}

// Picks out the route or depot to which a marker or a table's row belongs, or nothing.
function pick(node) {
  const key = ["route", "depot"].find((name) => node?.dataset[name] !== undefined);
  const home = key === "route" && routes[node.dataset.route - 1].dataset.depot;
  picked = key ? { key, value: node.dataset[key], home } : null;
  for (const other of document.querySelectorAll("[data-route], [data-depot]")) {
    const isIn = isPicked({ kind: other.matches(".depot.open") && "open", data: other.dataset });
    if (other.classList.toggle("picked", isIn)) turnTo.get(other)?.();
  }
  map.classList.toggle("picking", Boolean(picked));
  const subject = node?.closest("svg") ? node : map.querySelector(key === "route" ? ".route.picked" : ".depot.picked");
  byId("status").textContent = subject?.querySelector("title").textContent ?? "";
  draw();
}

function fitPicked(otherwise) {
  const some = places.filter(isPicked);
  fit(some.length ? some : otherwise);
}

function find(words) {
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();
  const names = (it) => (it.names ??= [plain(it.data.id), plain(it.data.name)]);
  const wanted = plain(words);
  const found = wanted && (places.find((it) => names(it).includes(wanted)) ?? places.find((it) => names(it).some((name) => name.includes(wanted))));
  pick(found ? nodeOf(found) : null);
  if (found) fitPicked([found]);
  else if (wanted) byId("status").textContent = "No customer or depot has that name.";
}

let drag = null;
map.addEventListener("pointerdown", (event) => {
  if (event.button === 0) drag = { x: event.clientX, y: event.clientY, moved: false, target: event.target };
});
addEventListener("pointermove", (event) => {
  if (!drag || (!drag.moved && Math.hypot(event.clientX - drag.x, event.clientY - drag.y) < 4)) return;
  view.x -= (event.clientX - drag.x) * view.pixel;
  view.y -= (event.clientY - drag.y) * view.pixel;
  drag = { x: event.clientX, y: event.clientY, moved: true };
  draw();
});
addEventListener("pointerup", () => {
  if (drag && !drag.moved) pick(drag.target.closest("#content > *"));
  drag = null;
});
addEventListener("pointercancel", () => { drag = null; });
map.addEventListener("dblclick", (event) => zoom(2, event));
// A plain wheel scrolls the page, until the map has been clicked.
map.addEventListener("wheel", (event) => {
  if (!event.ctrlKey && !event.metaKey && document.activeElement !== map) return;
  event.preventDefault();
  zoom(2 ** Math.max(-0.5, Math.min(0.5, -event.deltaY / (event.deltaMode ? 6 : 200))), event);
}, { passive: false });
map.addEventListener("keydown", (event) => {
  const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
  if (!step) return;
  event.preventDefault();
  view.x += 80 * step[0] * view.pixel;
  view.y += 80 * step[1] * view.pixel;
  draw();
});
for (const row of document.querySelectorAll("tr[tabindex]")) {
  const show = () => {
    pick(row);
    fitPicked(places);
    byId("map-card").scrollIntoView({ block: "nearest" });
  };
  row.addEventListener("click", () => getSelection().isCollapsed && show());
  row.addEventListener("keydown", (event) => event.key === "Enter" && show());
}
byId("zoom-in").addEventListener("click", () => zoom(1.6));
byId("zoom-out").addEventListener("click", () => zoom(1 / 1.6));
byId("fit").addEventListener("click", () => { pick(null); fit(places); });
byId("find").addEventListener("input", (event) => find(event.target.value));
byId("streets")?.addEventListener("click", (event) => {
  if ("needsReferer" in map.dataset && !/^https?:$/.test(location.protocol)) {
    byId("status").textContent = "OpenStreetMap refuses a page that is opened from a file, as it sends no Referer. "
      + "Make the report with --serve to see it on localhost, or name a server of your own with --tiles.";
    return;
  }
  showsStreets = !showsStreets;
  event.target.setAttribute("aria-pressed", showsStreets);
  byId("credit").hidden = !showsStreets;
  byId("status").textContent = "";
  tileCache.clear();
  draw();
});
addEventListener("resize", draw);
// Paper has another shape than the screen.
matchMedia("print").addEventListener("change", () => fit(places));
drawSpecks();
fit(places);
