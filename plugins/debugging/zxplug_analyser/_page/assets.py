"""The page's style sheet and script."""

STYLE = """
:root { color-scheme: light dark; --faint: #7c828c; --rule: #8884; --mono: 13px/1.45 ui-monospace, monospace }
body { margin: 0; font: 15px/1.5 system-ui, sans-serif }
nav { position: sticky; top: 0; z-index: 1; padding: .5em 1rem; background: Canvas;
      border-bottom: 1px solid var(--rule) }
nav a { margin-left: .8em }
main { padding: 0 1rem 90vh }
a { text-decoration: none }
a:hover { text-decoration: underline }
i, small, output, summary, label, .untouched { color: var(--faint); font-style: normal; font-weight: normal }
[id] { scroll-margin-top: 6em }
.here { background: #fac05e66 !important }
.banks { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 512px), 1fr)); gap: 1em }
figure { margin: 0 }
img, canvas { image-rendering: pixelated }
img.bank { width: 100%; cursor: crosshair }
.scroll { max-height: 75vh; overflow: auto }
table { border-collapse: collapse; font: var(--mono) }
th { position: sticky; top: 0; background: Canvas; text-align: left; white-space: nowrap }
th, td { padding: .15em .7em; border-bottom: 1px solid var(--rule); vertical-align: top }
td:first-child { white-space: nowrap }
.n { text-align: right }
.code, .data, .untouched { font: var(--mono) }
.code div, details div[id] { white-space: pre }
.code span { display: inline-block; min-width: 28ch; padding-right: 1ch }
h3 { margin: 1em 0 0; font-size: inherit }
.modified { background: #ff3d5a33 }
.data, .untouched { margin: .4em 0 }
.data { padding-left: .7em; border-left: 3px solid #3fa7d6 }
.graphics { overflow-x: auto }
canvas { display: block; margin: .2em 0 }
input { width: 3.5em }
"""

SCRIPT = """
const hex = number => number.toString(16).toUpperCase().padStart(4, "0");

// Draws bytes as pixels, in columns that stand side by side when there are many rows.
function draw(canvas, width) {
  const bytes = canvas.dataset.bytes.match(/../g).map(pair => parseInt(pair, 16));
  const rows = Math.ceil(bytes.length / width), step = width * 8 + 4;
  const mostColumns = Math.max(1, Math.floor(560 / step));
  const height = Math.min(rows, Math.max(32, Math.ceil(rows / mostColumns / 8) * 8));
  canvas.width = Math.ceil(rows / height) * step;
  canvas.height = height;
  canvas.style.width = canvas.width * 2 + "px";
  const image = new ImageData(canvas.width, height), pixels = new Uint32Array(image.data.buffer);
  bytes.forEach((byte, index) => {
    const row = Math.floor(index / width);
    const at = row % height * canvas.width + Math.floor(row / height) * step + index % width * 8;
    for (let bit = 0; bit < 8; bit++) pixels[at + bit] = byte << bit & 128 ? 0xFFF5D89F : 0xFF2C2420;
  });
  canvas.getContext("2d").putImageData(image, 0, 0);
}

for (const box of document.querySelectorAll(".graphics")) {
  const input = box.querySelector("input");
  input.oninput = () => draw(box.querySelector("canvas"), Math.min(64, Math.max(1, input.value | 0)));
  input.oninput();
}

for (const picture of document.querySelectorAll("img.bank")) {
  const offset = event => {
    const scale = picture.naturalWidth / picture.clientWidth;
    return Math.floor(event.offsetY * scale) * picture.naturalWidth + Math.floor(event.offsetX * scale);
  };
  const output = picture.parentNode.querySelector("output");
  picture.onmousemove = event => output.value = "$" + hex(+picture.dataset.base + offset(event) & 0xFFFF);
  picture.onmouseleave = () => output.value = "";
  picture.onclick = event => location.hash = `b${picture.dataset.bank}-${hex(offset(event))}`;
}

// A byte within a line has no anchor of its own, so go to the line that holds it.
function reveal() {
  let found = document.getElementById(location.hash.slice(1));
  const [, bank, offset] = location.hash.match(/^#(b\\d+)-([0-9A-F]+)$/) || [];
  for (let at = parseInt(offset, 16); !found && at >= 0; at--) {
    found = document.getElementById(`${bank}-${hex(at)}`);
  }
  document.querySelector(".here")?.classList.remove("here");
  if (!found) return;
  found.closest("details")?.setAttribute("open", "");
  found.classList.add("here");
  found.scrollIntoView();
}
addEventListener("hashchange", reveal);
reveal();
"""
