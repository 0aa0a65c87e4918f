// Puts the user, painted in each look, on the gallery's tiles: one at a time, and only on those that are in sight.

import { pathOf, request } from "./api.js";
import { byId } from "./dom.js";
import { state } from "./state.js";

const GLANCE_MS = 300;
const SETTLING_MS = 2500; // for a camera's exposure, and between tries while nobody is there
const MOST_WAIT_MS = 30000;

let source; // of the sitting
let wait = SETTLING_MS;
let due = Infinity; // when to take one

export async function setUpSitting() {
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, GLANCE_MS));
    await tend().catch(() => {});
  }
}

async function tend() {
  const isLive = state.connected && state.stage.status === "live";
  if (!isLive) [wait, due] = [SETTLING_MS, Infinity];
  if (!isLive || document.hidden || state.stage.preparing || state.unsettled) return;
  if (state.sitting !== null && (source ??= state.look.source) === state.look.source) return paintNext();
  due = Math.min(due, performance.now() + wait);
  if (performance.now() < due) return;
  [wait, due] = [Math.min(2 * wait, MOST_WAIT_MS), Infinity];
  if (await request("POST", "sitting")) [source, wait] = [state.look.source, SETTLING_MS];
}

async function paintNext() {
  const box = byId("gallery").getBoundingClientRect();
  const tile = [...byId("gallery").children].find((each) => {
    const { left, right, top, bottom } = each.getBoundingClientRect();
    const isInSight = right > box.left && left < box.right && bottom > box.top && top < box.bottom;
    return isInSight && each.dataset.sitting !== String(state.sitting);
  });
  if (!tile || !state.may_paint_tiles) return;
  tile.dataset.sitting = state.sitting; // even if it fails: the painting itself then stays
  const image = Object.assign(new Image(), { className: "sitter", alt: "" });
  image.src = `${pathOf("paintings", tile.querySelector("input").value, "sitter")}?${state.sitting}`;
  await image.decode();
  tile.querySelector(".sitter")?.remove();
  tile.querySelector("img").before(image);
}
