// Asks the server again after a while, for as long as it keeps this component on the page.
export default function ({ data, setTriggerValue }) {
  const timer = setInterval(() => document.hidden || setTriggerValue("due", Date.now()), data.milliseconds);
  clearInterval(window.bedcoreReminder);
  window.bedcoreReminder = timer;
  return () => clearInterval(timer);
}
