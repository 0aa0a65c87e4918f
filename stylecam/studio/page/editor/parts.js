// The map of parts over the painting: what was found, under what the user has brushed.

import { byId } from "../dom.js";

export const UNMARKED = 255;
// By the parts' numbers in a corrections file. The style sheet gives the swatches the same colours.
const PARTS = ["background", "clothes", "hair", "skin", "beard", "headwear", "no-paint"];
const OPACITY = { found: 95, brushed: 150 };

export const decodeMap = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
export const encodeMap = (map) => btoa(Array.from(map, (part) => String.fromCharCode(part)).join(""));

/** Sets to `part` all of `marks` within `radius` of the line between two places. Edges are hard: parts do not mix. */
export function stroke(marks, [width, height], [x0, y0], [x1, y1], radius, part) {
  const [dx, dy] = [x1 - x0, y1 - y0];
  const span = (a, b, side) => [
    Math.max(0, Math.floor(Math.min(a, b) - radius)),
    Math.min(side - 1, Math.ceil(Math.max(a, b) + radius)),
  ];
  const [[left, right], [top, bottom]] = [span(x0, x1, width), span(y0, y1, height)];
  for (let y = top; y <= bottom; y++) {
    for (let x = left; x <= right; x++) {
      const along = Math.min(1, Math.max(0, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1)));
      if (Math.hypot(x - x0 - along * dx, y - y0 - along * dy) <= radius) marks[y * width + x] = part;
    }
  }
}

/** In `scenery`, only what lends no paint is tinted. */
export function drawParts(found, marks, [width, height], scenery) {
  const canvas = Object.assign(byId("parts"), { width, height });
  const look = getComputedStyle(canvas);
  const colours = PARTS.map((part) => look.getPropertyValue(`--${part}`).match(/\d+/g).map(Number));
  const image = new ImageData(width, height);
  marks.forEach((mark, at) => {
    const brushed = mark !== UNMARKED;
    const part = brushed ? mark : found[at];
    if (scenery && PARTS[part] !== "no-paint") return;
    image.data.set(colours[part], 4 * at);
    image.data[4 * at + 3] = brushed ? OPACITY.brushed : OPACITY.found;
  });
  canvas.getContext("2d").putImageData(image, 0, 0);
}
