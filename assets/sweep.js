// Shows one frame of a sweep. The charts already hold them all, so a step only changes one style rule.
export default function ({ data, parentElement, setTriggerValue }) {
  const [style, slider, value, answer, adopt] = ["style", "input", "output", "div.told", "button"].map((each) =>
    parentElement.querySelector(each),
  );
  const show = (index) => {
    const frame = data.frames[index];
    style.textContent = `.st-key-sweep [aria-label="frame ${index}"] { visibility: visible !important; }`;
    slider.value = index;
    slider.setAttribute("aria-valuetext", frame.label);
    value.textContent = frame.label;
    answer.innerHTML = frame.answer; // The server has escaped whatever users wrote.
    adopt.textContent = index === data.current ? "In use" : `Use ${frame.label}`;
  };
  const drag = (event) => {
    const row = document.elementFromPoint(event.clientX, event.clientY)?.getAttribute("aria-label") ?? "";
    if (event.buttons === 1 && /^row \d+$/.test(row)) show(Number(row.slice(4)));
  };
  parentElement.querySelector("label span").textContent = data.label;
  slider.max = data.frames.length - 1;
  slider.oninput = () => show(Number(slider.value));
  adopt.onclick = () => setTriggerValue("adopt", Number(slider.value));
  const area = parentElement.closest(".st-key-sweep");
  area.onpointerdown = area.onpointermove = drag;
  show(data.current);
}
