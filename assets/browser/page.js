// The dashboard's one script. It keeps each slot on the frame that its slider names, and each chart drawn.
const MOST_BOOKS = 6;
const BEHIND = ".st-key-offer, .st-key-below, .st-key-pinned, .st-key-ahead";
const books = new Map();
const whenIdle = window.requestIdleCallback ?? setTimeout; // Safari lacks the first.
let isUnfolded = false;
let hasPinned = false;

function takeFrames() {
  for (const { book, ...frames } of window.bedcoreFrames?.splice(0) ?? []) {
    const flipbook = books.get(book) ?? new Flipbook();
    flipbook.add(frames);
    for (const [slot, added] of Object.entries(frames.slots)) {
      for (const frame of Object.keys(added)) {
        const html = flipbook.slots[slot].get(frame).join("");
        if (html.includes('class="chart"')) whenIdle(() => prepareViews(html));
      }
    }
    books.delete(book);
    books.set(book, flipbook);
  }
  for (const old of [...books.keys()].slice(0, -MOST_BOOKS)) books.delete(old);
}

function follow() {
  takeFrames();
  let isAhead = false;
  for (const slot of document.querySelectorAll("[data-book]")) {
    const { book, slider, drawn } = slot.dataset;
    books.get(book)?.show(slot, document.querySelector(slider)?.getAttribute("aria-valuetext") ?? drawn);
    isAhead ||= slot.dataset.shown !== drawn && !slot.closest(".st-key-sweep");
  }
  // The style sheet then hides what the server has yet to bring up to date.
  for (const each of document.querySelectorAll(BEHIND)) each.toggleAttribute("data-ahead", isAhead);
  if (isUnfolded) for (const each of document.querySelectorAll("details.more:not([open])")) each.open = true;
  const pinned = hasPinned && document.querySelector(".st-key-pinned button");
  if (pinned) {
    hasPinned = false;
    pinned.closest(".st-key-pinned").scrollIntoView({ block: "nearest" }); // Under a map, it is below the fold.
  }
  drawCharts();
}

// A sweep's slider is our own. A drag over the rows of its charts moves it too.
function sweepTo(index) {
  const slider = document.querySelector(".sweep input");
  slider.value = index;
  slider.setAttribute("aria-valuetext", JSON.parse(slider.dataset.names)[index]);
}

function dragOverRows({ buttons, clientX, clientY }) {
  const row = buttons === 1 ? document.elementFromPoint(clientX, clientY)?.__data__?.datum?.row : undefined;
  if (row !== undefined) sweepTo(row);
}

document.addEventListener("input", ({ target }) => target.matches(".sweep input") && sweepTo(target.value));
document.addEventListener("pointerdown", dragOverRows);
document.addEventListener("pointermove", dragOverRows);
document.addEventListener("click", ({ target }) => {
  const details = target.closest?.("details.more > summary")?.parentElement;
  if (details) isUnfolded = !details.open;
});
document.addEventListener("click", ({ target }) => (hasPinned = Boolean(target.closest?.(".st-key-press-Pin"))), true);
window.addEventListener("bedcore-frames", follow);
new MutationObserver(follow).observe(document.body, { subtree: true, childList: true, attributeFilter: ["aria-valuetext"] });

export default function ({ data, setStateValue }) {
  document.cookie = `${data.cookie}; path=/; SameSite=Strict`;
  clicks.connect(data, setStateValue);
  loadVega(data.vega);
  follow();
}
