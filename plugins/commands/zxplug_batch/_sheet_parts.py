"""The parts of the contact sheet that are the same for every batch."""

STYLE = """
:root { color-scheme: light dark; font: 14px system-ui, sans-serif }
nav { position: sticky; top: 0; z-index: 1; display: flex; flex-wrap: wrap; gap: 8px 24px }
nav { align-items: center; padding: 12px 0; background: Canvas }
main { display: grid; grid-template-columns: repeat(auto-fill, 352px); gap: 24px 16px }
figure { margin: 0; overflow-wrap: anywhere; content-visibility: auto; contain-intrinsic-size: auto 380px }
img, .blank { display: block; width: 352px; height: 296px; object-fit: contain; background: #8883 }
img { image-rendering: pixelated }
p, pre { margin: 4px 0 }
pre { white-space: pre-wrap }
code { padding: 2px 4px; background: #8883 }
.error { color: #e33 }
.warning { color: #b70 }
.key { font-style: italic }
"""

CONTROLS = """<nav>
<input type="search" id="search" size="36" placeholder="Search names, screens, results" aria-label="Search">
<label>Sort by <select id="field"></select></label>
<label><input type="checkbox" id="descending"> descending</label>
<label><input type="checkbox" id="failed"> only the {failed:,} that failed</label>
<output id="count"></output>
</nav>
"""

SCRIPT = """
const [search, field, descending, failed, count] =
  ["search", "field", "descending", "failed", "count"].map(id => document.getElementById(id));
const main = document.querySelector("main");
const rows = Array.from(main.children, figure => ({
  figure,
  keys: new Map(Object.entries(JSON.parse(figure.dataset.keys))),
  text: Array.from(figure.querySelectorAll("p, pre"), part => part.textContent).join(" ").toLowerCase(),
}));
const collator = new Intl.Collator(undefined, {numeric: true});

function filter() {
  const words = search.value.toLowerCase().split(/\\s+/);
  let shown = 0;
  for (const {figure, text} of rows) {
    const wanted = !failed.checked || figure.classList.contains("failed");
    figure.hidden = !(wanted && words.every(word => text.includes(word)));
    shown += !figure.hidden;
  }
  count.value = `${shown.toLocaleString()} shown`;
}

function sort() {
  const key = row => row.keys.get(field.value) ?? null;
  const direction = descending.checked ? -1 : 1;
  const compare = (a, b) => {
    if (a === null || b === null) return (a === null) - (b === null);  // rows without it come last
    return direction * (typeof a === "number" && typeof b === "number" ? a - b : collator.compare(a, b));
  };
  for (const row of [...rows].sort((a, b) => compare(key(a), key(b)))) {
    const caption = field.value === "file" ? "" : `${field.value}: ${key(row) ?? "none"}`;
    row.figure.querySelector(".key").textContent = caption;
    main.append(row.figure);
  }
}

const names = new Set(rows.flatMap(row => [...row.keys.keys()]));
for (const name of [...names].sort(collator.compare)) field.add(new Option(name, name));
field.value = "file";
search.oninput = failed.onchange = filter;
field.onchange = descending.onchange = sort;
filter();
"""
