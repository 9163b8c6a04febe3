// A visitor's files live in their session, which a reload ends. So the browser asks first.
window.onbeforeunload = (event) => event.preventDefault();
