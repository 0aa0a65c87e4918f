// The face's named points and its outlines, over the painting. Places are in the painting's own pixels.

import { byId, fromTemplate, syncChildren } from "../dom.js";

// Where a new face's points begin, in shares of the painting's shorter side from its middle.
const USUAL = {
  left_eye: [-0.09, -0.1],
  right_eye: [0.09, -0.1],
  nose: [0, 0.01],
  mouth_left: [-0.07, 0.1],
  mouth_right: [0.07, 0.1],
};
const NAMES = { nose: "tip of the nose", mouth_left: "left corner of the mouth", mouth_right: "right corner of the mouth" };

export const nameOf = (point) => NAMES[point] ?? point.replace(/(.*)_(inner|outer)/, "$2 corner of the $1").replace("_", " ");

export function usualPoints([width, height]) {
  const side = Math.min(width, height);
  return Object.fromEntries(
    Object.entries(USUAL).map(([name, [x, y]]) => [name, [width / 2 + x * side, height / 2 + y * side]]),
  );
}

/** Shows `points`, those in `pinned` as placed by the user and those in `needed` larger. */
export function drawPoints(points, { size, pinned, needed }) {
  syncChildren(byId("points"), Object.entries(points), {
    key: ([name]) => name,
    create([name]) {
      const handle = fromTemplate("point");
      handle.ariaLabel = handle.dataset.label = nameOf(name);
      handle.classList.toggle("needed", needed.includes(name));
      return handle;
    },
    update(handle, [name, [x, y]]) {
      const within = (share) => `${100 * Math.min(1, Math.max(0, share))}%`; // a chin may lie beyond the edge
      handle.style.left = within((x + 0.5) / size[0]);
      handle.style.top = within((y + 0.5) / size[1]);
      handle.classList.toggle("pinned", name in pinned);
    },
  });
}

export function drawOutlines(outlines, [width, height]) {
  byId("outlines").setAttribute("viewBox", `-0.5 -0.5 ${width} ${height}`);
  byId("outlines").firstElementChild.setAttribute("d", outlines.map((line) => `M${line.join(" ")}Z`).join(""));
}
