// A numbered log of the clicks on charts and buttons. Each message holds all that the server has not yet acted on,
// so none is lost when a busy server merges messages. pages/components/frame/gestures.py reads it.
const TAP = 8; // Pixels that a pointer may move between down and up.

const clicks = {
  unanswered: [],
  count: 0,

  connect({ log, lastClick }, send) {
    this.unanswered = this.unanswered.filter(([of, number]) => of === log && number > lastClick);
    Object.assign(this, { log, send });
  },

  add(name, ...values) {
    this.unanswered = [...this.unanswered, [this.log, ++this.count, name, ...values]];
    this.send("clicks", this.unanswered);
  },
};

function logButton(event) {
  const own = event.target.closest?.("button[data-press]");
  const key = event.target.closest?.('[class*="st-key-press-"] button:enabled')?.closest('[class*="st-key-press-"]');
  if (own) {
    clicks.add(own.dataset.press, Number(own.value));
  } else if (key) {
    const letters = key.querySelector("button p").textContent.replace(/[^A-Za-z]/g, "");
    clicks.add(`${key.className.match(/st-key-(press-\S*)/)[1]} ${letters}`);
    event.stopPropagation(); // Or Streamlit would send it too.
  }
}

// A chart may be drawn again under the pointer, and the browser then reports no click.
let pressed = null;

function notePress({ target, clientX, clientY, button }) {
  const name = target.closest?.(".chart")?.dataset.pick;
  const value = target.__data__?.datum?.value;
  pressed = name && value !== undefined && button === 0 ? { name, value, clientX, clientY } : null;
}

function logRelease({ clientX, clientY }) {
  if (pressed && Math.hypot(clientX - pressed.clientX, clientY - pressed.clientY) < TAP) {
    clicks.add(pressed.name, pressed.value);
  }
  pressed = null;
}

document.addEventListener("click", logButton, true);
document.addEventListener("pointerdown", notePress, true);
document.addEventListener("pointerup", logRelease, true);
