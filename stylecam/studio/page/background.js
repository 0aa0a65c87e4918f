// What is behind the figure: a menu, with a colour or a picture beside it.

import { upload } from "./api.js";
import { byId, onFilesChosen, setText } from "./dom.js";
import { announce, warn } from "./messages.js";
import { changeLook, onState, state } from "./state.js";

const HINTS = {
  auto: "The painting, or the method’s own.",
  room: "Your room shows, painted.",
  painting: "From when you are first in view.",
  transparent: "Green in calls and recordings.",
};

const [menu, colour, choose, file] = ["", "-colour", "-choose", "-file"].map((part) => byId(`background${part}`));

export function setUpBackground() {
  menu.onchange = () => {
    const needsFile = menu.value === "picture" && !state.has_background_picture;
    if (!needsFile) return changeLook({ background: menu.value === "colour" ? colour.value : menu.value });
    choose.hidden = false; // the menu may be passing over it by keyboard, so no dialog opens by itself
    colour.hidden = true;
    setText(byId("background-hint"), "Nothing changes until you choose one.");
  };
  colour.oninput = () => changeLook({ background: colour.value });
  onFilesChosen(choose, file, ([chosen]) => chosen && send(chosen));
  onState(["look"], show);
}

async function send(picture) {
  choose.setAttribute("aria-busy", true);
  await upload("background", picture).then(() => announce(`The background is ${picture.name}`), warn);
  choose.setAttribute("aria-busy", false);
}

function show({ look: { background } }) {
  const isColour = background.startsWith("#");
  menu.value = isColour ? "colour" : background;
  if (isColour) colour.value = background;
  colour.hidden = !isColour;
  choose.hidden = background !== "picture";
  setText(byId("background-hint"), HINTS[background] ?? "");
  byId("frame").classList.toggle("clear", background === "transparent");
}
