// Small tools for the document. Nothing here or elsewhere turns text into markup, so a name is always shown as text.

export const byId = (id) => document.getElementById(id);

/** A new copy of the element in the template with this id. */
export const fromTemplate = (id) => document.importNode(byId(id).content.firstElementChild, true);

/** Leaves equal text alone, so that a screen reader does not say it again. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** Makes `parent` hold one child for each of `items`, in order. A child whose key stays is kept, with its focus. */
export function syncChildren(parent, items, { key, create, update }) {
  const before = new Map([...parent.children].map((child) => [child.dataset.key, child]));
  const children = items.map((item) => {
    const child = before.get(String(key(item))) ?? create(item);
    child.dataset.key = key(item);
    update?.(child, item);
    return child;
  });
  for (const child of before.values()) if (!children.includes(child)) child.remove();
  children.forEach((child, place) => {
    if (parent.children[place] !== child) parent.insertBefore(child, parent.children[place] ?? null);
  });
}

export const isPressed = (button) => button.getAttribute("aria-pressed") === "true";
export const setPressed = (button, pressed) => button.setAttribute("aria-pressed", pressed);

/** Colours a slider's track up to its thumb. */
export function fillTrack(slider) {
  slider.style.setProperty("--filled", (slider.value - slider.min) / (slider.max - slider.min));
}

/** Opens the file chooser `input` from `button`, and hands over what is chosen. */
export function onFilesChosen(button, input, use) {
  button.addEventListener("click", () => input.click());
  input.addEventListener("change", () => {
    use([...input.files]);
    input.value = "";
  });
}

export function clockText(seconds) {
  const whole = Math.round(seconds);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

/** A double click on a button is one press, even if the first click closed a dialog and the second lands beneath. */
export function ignoreDoubleClicks() {
  let isPress = false;
  const onClick = (event) => {
    if (event.detail === 1) isPress = Boolean(event.target.closest("button:not([aria-pressed], [data-repeats])"));
    if (event.detail < 2 || !isPress) return;
    event.preventDefault();
    event.stopPropagation();
  };
  window.addEventListener("click", onClick, { capture: true });
}

/** `act`, but for calls that come while it is under way. */
export function oneAtATime(act) {
  let underWay = null;
  return () => (underWay ??= act().finally(() => (underWay = null)));
}
