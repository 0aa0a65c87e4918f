// Telling the user things, and asking before something is deleted.

import { byId, fromTemplate } from "./dom.js";

const NEWS_MS = 5000;
const MOST = 3;

/** Good news, which goes by itself. */
export function tell(text) {
  const toast = add(text, "status");
  setTimeout(() => toast.remove(), NEWS_MS);
}

/** Trouble, which stays until it is dismissed or its `topic` is settled. A `remedy` is a button's label and action. */
export function warn(problem, topic = problem.topic, remedy = null) {
  const toast = add(problem.message ?? problem, "alert");
  if (topic) toast.dataset.topic = topic;
  if (!remedy) return;
  const [textContent, onclick] = remedy;
  toast.querySelector("p").after(Object.assign(document.createElement("button"), { className: "button", textContent, onclick }));
}

/** Takes away the trouble whose cause has gone. */
export function settle(topic) {
  for (const toast of [...byId("toasts").children]) if (toast.dataset.topic === topic) toast.remove();
}

/** For a screen reader alone, where the eye sees what has happened. */
export function announce(text) {
  byId("announcer").replaceChildren(text);
}

/** Writes `text` into `element`, with what stands between backticks set as code. */
export function setProse(element, text) {
  element.replaceChildren(
    ...text
      .split("`")
      .map((piece, place) => (place % 2 ? Object.assign(document.createElement("code"), { textContent: piece }) : piece)),
  );
}

/** Resolves to whether the user pressed the button labelled `verb`. */
export function confirmed(question, verb) {
  const dialog = byId("confirm");
  byId("confirm-question").textContent = question;
  byId("confirm-yes").textContent = verb;
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"), { once: true });
  });
}

function add(text, role) {
  const toasts = byId("toasts");
  const toast = fromTemplate("toast");
  toast.setAttribute("role", role);
  setProse(toast.querySelector("p"), text);
  toast.querySelector("button").onclick = () => toast.remove();
  const others = [...toasts.children].filter((other) => other.querySelector("p").textContent !== toast.querySelector("p").textContent);
  for (const other of [...toasts.children]) if (!others.slice(1 - MOST).includes(other)) other.remove();
  toasts.append(toast);
  return toast;
}
