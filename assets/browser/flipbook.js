// Slots of a page, each of which shows one of many frames. The dashboard, its sweeps and its exports all work so.
// pages/components/flipbook.py writes the contents.
class Flipbook {
  pieces = [];
  slots = {};

  // Frames may come in several lots. Later ones use the pieces of those before.
  add({ first, pieces, slots }) {
    this.pieces = this.pieces.slice(0, first).concat(pieces);
    for (const [slot, frames] of Object.entries(slots)) {
      this.slots[slot] ??= new Map();
      for (const [frame, parts] of Object.entries(frames)) {
        this.slots[slot].set(frame, parts.map((part) => this.pieces[part]));
      }
    }
  }

  // The element stays as it is if that frame has not come.
  show(element, frame) {
    const parts = this.slots[element.dataset.slot]?.get(frame);
    if (!parts || element.dataset.shown === frame) return;
    const wasOpen = Boolean(element.querySelector("details")?.open);
    element.innerHTML = parts.join("");
    element.querySelector("details")?.toggleAttribute("open", wasOpen);
    element.dataset.shown = frame;
  }
}
