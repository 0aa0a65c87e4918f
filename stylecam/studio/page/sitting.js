// Puts the user, painted in each look, on the gallery's tiles: one at a time, and only on those that are in sight.

import { pathOf, request } from "./api.js";
import { byId } from "./dom.js";
import { onState, state } from "./state.js";

const GLANCE_MS = 300;
const SETTLING_MS = 2500; // for a camera's exposure, and between tries while nobody is there
const MOST_WAIT_MS = 30000;

let source; // of the sitting
let wait = SETTLING_MS;
let due = Infinity; // when to take one

export async function setUpSitting() {
  onState(["look"], dropOtherSources);
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, GLANCE_MS));
    await tend().catch(() => {});
  }
}

function dropOtherSources({ look }) {
  for (const tile of byId("gallery").querySelectorAll("[data-source]")) {
    if (tile.dataset.source === look.source) continue;
    delete tile.dataset.source;
    tile.querySelector(".sitter")?.remove();
  }
}

async function tend() {
  const isLive = state.connected && state.stage.status === "live";
  if (!isLive) [wait, due] = [SETTLING_MS, Infinity];
  if (!isLive || document.hidden || state.stage.preparing || state.unsettled) return;
  const [tile, wanted] = [[...byId("gallery").children].find(isDue), state.look.source];
  if (!tile || !state.may_paint_tiles) return;
  if (state.sitting !== null && (source ??= wanted) === wanted) return paint(tile);
  due = Math.min(due, performance.now() + wait);
  if (performance.now() < due) return;
  [wait, due] = [Math.min(2 * wait, MOST_WAIT_MS), Infinity];
  if (await request("POST", "sitting")) [source, wait] = [wanted, SETTLING_MS];
}

function isDue(tile) {
  const [box, { left, right, top, bottom }] = [tile.parentElement, tile].map((each) => each.getBoundingClientRect());
  const isInSight = right > box.left && left < box.right && bottom > box.top && top < box.bottom;
  return isInSight && !tile.matches(".shows-sitter") && tile.dataset.source !== state.look.source;
}

async function paint(tile) {
  tile.dataset.source = source; // even if it fails: the painting itself then stays
  const image = Object.assign(new Image(), { className: "sitter", alt: "" });
  image.src = `${pathOf("paintings", tile.querySelector("input").value, "sitter")}?${state.sitting}`;
  await image.decode();
  if (tile.dataset.source) tile.querySelector("img").before(image); // unless the camera has changed meanwhile
}
