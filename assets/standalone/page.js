// Each slot holds one content for every choice of the controls that it follows. Nothing is computed here.
const { controls, slots, contents } = JSON.parse(document.getElementById("data").textContent);
const flipbook = new Flipbook();
flipbook.add(contents);
const elements = slots.map((_, index) => document.querySelector(`[data-slot="${index}"]`));
const reveal = document.getElementById("reveal");
document.getElementById("no-script").remove();

function draw() {
  slots.forEach((slot, index) => {
    const wanted = slot.follows.reduce((sum, key) => sum * controls[key].names.length + controls[key].at, 0);
    flipbook.show(elements[index], String(wanted));
    if (slot.frames) elements[index].dataset.frame = controls[slot.frames].at;
  });
}

function choose(key, at) {
  controls[key].at = at;
  for (const input of document.getElementsByName(key)) {
    if (input.type === "radio") {
      input.checked = Number(input.value) === at;
    } else {
      input.value = at;
      input.parentElement.querySelector("output").textContent = controls[key].names[at];
      input.setAttribute("aria-valuetext", controls[key].names[at]);
    }
  }
  draw();
}

document.addEventListener("input", ({ target }) => choose(target.name, Number(target.value)));

// A lesson's step asks first. Predicting again puts its other controls back, as the question is about those values.
const starts = Object.entries(controls).map(([key, control]) => [key, control.at]);
reveal?.addEventListener("click", () => {
  const isRevealed = document.body.classList.toggle("revealed");
  reveal.textContent = isRevealed ? "Predict again" : "Reveal";
  for (const [key, at] of starts) if (!isRevealed && key !== "guess") choose(key, at);
});

// Where a position is asked for, a click on the picture chooses the frame whose marker is nearest.
document.querySelector(".pick")?.addEventListener("click", ({ currentTarget, clientX }) => {
  const chart = currentTarget.querySelector("svg");
  const { left, width } = chart.getBoundingClientRect();
  const x = ((clientX - left) / width) * chart.viewBox.baseVal.width - chart.querySelector("g").transform.baseVal[0].matrix.e;
  const markers = [...chart.querySelectorAll(".mark-symbol [data-in]")].filter((each) => !each.dataset.in.includes(" "));
  const away = markers.map((marker) => Math.abs(marker.transform.baseVal[0].matrix.e - x));
  choose("guess", Number(markers[away.indexOf(Math.min(...away))].dataset.in));
});
