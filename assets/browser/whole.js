// Tells the server, once, that the page is drawn and still. It then works out what the page left for afterwards.
const SETTLE = 400; // Milliseconds that are left to this browser, which may share the server's cores.
let timer;
let lastInput = -Infinity;
for (const name of ["pointerdown", "pointerup", "keydown"]) {
  document.addEventListener(name, () => (lastInput = performance.now()), true);
}

export default function ({ setTriggerValue }) {
  function tell() {
    const isStill = document.querySelector('[data-test-script-state="notRunning"]') && !document.hidden;
    // It must not share a message with a click.
    if (isStill && performance.now() - lastInput > SETTLE) setTriggerValue("whole", true);
    else timer = setTimeout(tell, SETTLE);
  }

  clearTimeout(timer);
  timer = setTimeout(tell, SETTLE);
  return () => clearTimeout(timer);
}
