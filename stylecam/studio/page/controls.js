// The controls of the look, and the choice of camera.

import { byId, fillTrack, fromTemplate, isPressed, setPressed, setText, syncChildren } from "./dom.js";
import { changeLook, onState } from "./state.js";

const NO_PORTRAIT = "It needs a portrait, so this painting uses Automatic.";
const NO_PAIR = "It cannot keep your marks in place, so this painting uses Automatic.";
// The server says which regions there are. One that is missing here is shown by its own name.
const REGIONS = { all: "All", person: "Person", face: "Face", background: "Background" };

const ALWAYS_THERE = ["browser", "sample"]; // among the sources

const [source, method, strength, stroke, region, keepColors, unpainted, sound] = [
  "source", "method", "strength", "stroke-size", "region", "keep-colors", "unpainted", "sound",
].map(byId);

export function setUpControls() {
  source.onchange = () => changeLook({ source: source.value });
  method.onchange = () => changeLook({ method: method.value });
  strength.oninput = () => changeLook({ strength: strength.value / 100 });
  // The slider counts doublings. A new size means new paint, so it is sent when the slider is let go.
  stroke.oninput = showStrokeSize;
  stroke.onchange = () => changeLook({ stroke_size: 2 ** stroke.value });
  region.onchange = ({ target }) => changeLook({ region: target.value });
  keepColors.onchange = () => changeLook({ keep_colors: keepColors.checked });
  unpainted.onchange = () => changeLook({ unpainted: unpainted.checked ? "photograph" : "paint" });
  sound.onclick = () => changeLook({ sound: !isPressed(sound) });
  onState(["offer"], showOffer);
  onState(["look", "paintings", "painted_over"], offerUnpainted);
  onState(["sources", "look", "recording", "stage"], showSources);
  onState(["look", "paintings", "portrait", "suits", "offer"], showLook);
}

function showOffer({ offer }) {
  method.replaceChildren(...offer.methods.map((name) => new Option(offer.menu[name].title, name)));
  [stroke.min, stroke.max] = offer.stroke_sizes.map(Math.log2);
  region.replaceChildren(
    ...offer.regions.map((name) => {
      const segment = fromTemplate("segment");
      Object.assign(segment.querySelector("input"), { name: "region", value: name });
      segment.querySelector("span").textContent = REGIONS[name] ?? name;
      return segment;
    }),
  );
}

function showSources({ sources, look, recording, stage }) {
  const listed = sources.some(([key]) => key === look.source);
  const prompt = look.source === null && stage.status !== "failed" ? "Looking…" : "Choose a camera";
  syncChildren(source, listed ? sources : [["", prompt], ...sources], {
    key: String,
    create: ([key, label]) => Object.assign(new Option(label, key), { disabled: !key }),
  });
  source.value = listed ? look.source : "";
  byId("no-camera").hidden = !(look.source === "sample" && sources.every(([key]) => ALWAYS_THERE.includes(key)));
  byId("browser-instead").hidden = stage.status !== "failed" || look.source === "browser";
  source.disabled = sound.disabled = recording !== null; // a recording has one source and one soundtrack
}

function showLook({ look, paintings, portrait, suits, offer }) {
  method.value = look.method;
  const entry = offer.menu[look.method];
  const hint = entry.needs_portrait && !portrait ? NO_PORTRAIT : suits ? entry.hint : NO_PAIR;
  method.disabled = paintings.some((each) => each.is_network && each.name === look.painting);
  setText(byId("method-hint"), method.disabled ? offer.network_hint : hint);
  strength.value = 100 * look.strength;
  showValue(strength, `${strength.value}%`);
  stroke.value = Math.log2(look.stroke_size);
  showStrokeSize();
  for (const radio of region.querySelectorAll("input")) radio.checked = radio.value === look.region;
  keepColors.checked = look.keep_colors;
  unpainted.checked = look.unpainted === "photograph";
  setPressed(sound, look.sound);
}

/** The switch means something only for a frame that is painted over. */
function offerUnpainted({ look, paintings, painted_over }) {
  const isChosen = paintings.some((each) => each.painted_over && each.name === look.painting);
  unpainted.parentElement.hidden = !(painted_over || isChosen || look.unpainted === "photograph");
}

function showStrokeSize() {
  showValue(stroke, `${Number((2 ** stroke.value).toPrecision(2))}×`);
}

function showValue(slider, text) {
  slider.setAttribute("aria-valuetext", text);
  setText(byId(`${slider.id}-value`), text);
  fillTrack(slider);
}
