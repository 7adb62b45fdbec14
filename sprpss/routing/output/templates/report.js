const main = document.querySelector("main");
const groups = [...main.querySelectorAll("details")];
const sheets = [...main.querySelectorAll(".sheet")];
const search = document.getElementById("search");
document.body.classList.add("scripted");

// The search

const names = new Map();
function namesOf(sheet) {
  if (!names.has(sheet)) {
    const texts = [...sheet.querySelectorAll("h3, .short, .code, .picks small")].map(part => part.textContent);
    const cart = sheet.id.match(/^cart-(\d+)$/);
    texts.push(...(cart ? [cart[0], `cart ${cart[1]}`, cart[1]] : [texts[0].replace(/^Order /, "")]));
    names.set(sheet, texts.map(text => text.trim().toLowerCase()));
  }
  return names.get(sheet);
}

// A whole name finds only itself: cart 2 is not a part of cart 20.
function found(wanted) {
  if (!wanted) return sheets;
  const whole = sheets.filter(sheet => namesOf(sheet).includes(wanted));
  if (whole.length || /^cart \d+$/.test(wanted)) return whole;
  return sheets.filter(sheet => namesOf(sheet).some(name => name.includes(wanted)));
}

function showFound() {
  const wanted = search.value.trim().toLowerCase().replace(/^cart\s*(?=\d+$)/, "cart ");
  const hits = found(wanted), shown = new Set(hits);
  for (const sheet of sheets) {
    sheet.hidden = !shown.has(sheet);
    sheet.classList.toggle("first-found", sheet == hits[0]);
  }
  let before = 0;
  for (const group of groups) {
    const count = group.querySelectorAll(".sheet:not([hidden])").length;
    group.hidden = count == 0;
    group.open = before < main.dataset.groupSize || group.querySelector(".chosen") != null;
    before += count;
  }
  document.getElementById("count").textContent = wanted ? `${hits.length.toLocaleString("en")} found` : "";
  document.body.classList.toggle("searching", wanted != "");
}
search.addEventListener("input", showFound);

// A tour's own link

function showChosen() {
  const chosen = sheets.find(sheet => `#${sheet.id}` == location.hash);
  main.querySelector(".chosen")?.classList.remove("chosen");
  chosen?.classList.add("chosen");
  document.body.classList.toggle("one-tour", chosen != undefined);
  search.value = "";
  showFound();
  chosen?.scrollIntoView();
}
addEventListener("hashchange", showChosen);
showChosen();

// Ticks. Where a browser allows no storage, they last until the page is closed.

const links = document.querySelectorAll("nav a");
const boxesOf = sheet => [...sheet.querySelectorAll("input")];
const keyOf = sheet => `sprpss ${main.dataset.report} ${sheet.id}`;
const markDone = sheet => links[sheets.indexOf(sheet)].classList.toggle("done", boxesOf(sheet).every(box => box.checked));

main.addEventListener("change", event => {
  const sheet = event.target.closest(".sheet");
  markDone(sheet);
  try {
    localStorage.setItem(keyOf(sheet), boxesOf(sheet).map(box => Number(box.checked)).join(""));
  } catch {}
});
try {
  const stored = new Set(Object.keys(localStorage));
  for (const sheet of sheets.filter(sheet => stored.has(keyOf(sheet)))) {
    const ticks = localStorage.getItem(keyOf(sheet));
    boxesOf(sheet).forEach((box, at) => box.checked = ticks[at] == "1");
    markDone(sheet);
  }
} catch {}

// Printing

let onlyOpen = false, opened = [];
document.getElementById("print").addEventListener("click", () => { onlyOpen = true; print() });
addEventListener("beforeprint", () => {
  opened = onlyOpen ? [] : groups.filter(group => !group.open);
  opened.forEach(group => group.open = true);
});
addEventListener("afterprint", () => { opened.forEach(group => group.open = false); onlyOpen = false });
