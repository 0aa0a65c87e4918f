// Editing by pointer and by keyboard: dragging and placing points, and brushing parts.

import { byId } from "../dom.js";
import { stroke } from "./parts.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const POINT_STEP = 1 / 500; // of the painting's longer side; ten times that with Shift

const [sheet, brush, ring] = ["sheet", "parts", "brush-ring"].map(byId);
let brushAt = [0.5, 0.5]; // in shares of the painting, as are all places until they are handed to the draft

/** `current` returns the draft being edited. */
export function setUpGestures(current) {
  sheet.onpointerdown = (event) => {
    if (event.button !== 0 || !current()) return;
    if (sheet.dataset.tool === "parts") brushWithPointer(current(), event);
    else if (current().portrait) pointWithPointer(current(), event);
  };
  brush.onpointermove = (event) => moveBrush(placeOf(event));
  byId("points").onkeydown = (event) => pointWithKeys(current(), event);
  brush.onkeydown = (event) => brushWithKeys(current(), event);
}

function placeOf({ clientX, clientY }) {
  const { left, top, width, height } = sheet.getBoundingClientRect();
  return [(clientX - left) / width, (clientY - top) / height];
}

const inPixels = (place, size) => place.map((share, axis) => share * size[axis] - 0.5);

function drag({ pointerId }, onMove, onEnd) {
  sheet.setPointerCapture(pointerId);
  sheet.onpointermove = (event) => onMove(placeOf(event));
  sheet.onlostpointercapture = () => {
    sheet.onpointermove = sheet.onlostpointercapture = null;
    onEnd?.();
  };
}

/** A press on a point drags it. A press elsewhere places the point that is awaited, if one is. */
function pointWithPointer(draft, event) {
  const held = event.target.dataset.key;
  const name = held ?? draft.awaited;
  if (!name) return;
  const pressed = inPixels(placeOf(event), draft.size);
  const grip = held ? draft.points[held].map((value, axis) => value - pressed[axis]) : [0, 0];
  let moved = false;
  const move = (place) => {
    if (!moved) draft.remember();
    moved = true;
    draft.pin(name, inPixels(place, draft.size).map((value, axis) => value + grip[axis]));
    draft.onChange();
  };
  if (!held) move(placeOf(event));
  drag(event, move, () => draft.look());
}

function pointWithKeys(draft, event) {
  const name = event.target.dataset.key;
  const arrow = ARROWS[event.key];
  if (!arrow && !["Delete", "Backspace"].includes(event.key)) return;
  event.preventDefault();
  if (!event.repeat) draft.remember();
  const step = POINT_STEP * Math.max(...draft.size) * (event.shiftKey ? 10 : 1);
  if (arrow) draft.pin(name, draft.points[name].map((value, axis) => value + step * arrow[axis]));
  else draft.unpin(name);
  draft.onChange();
  draft.look();
}

function brushWithPointer(draft, event) {
  draft.remember();
  moveBrush(placeOf(event));
  brushTo(draft, brushAt);
  drag(event, (place) => brushTo(draft, place));
}

/** Arrows move the brush, and with Shift it paints as it goes. Space leaves one dab. */
function brushWithKeys(draft, event) {
  const arrow = event.key === " " ? [0, 0] : ARROWS[event.key];
  if (!arrow) return;
  event.preventDefault();
  const step = (axis) => (arrow[axis] * byId("brush-size").value) / draft.maskSize[axis];
  const place = brushAt.map((share, axis) => Math.min(1, Math.max(0, share + step(axis))));
  if (event.key !== " " && !event.shiftKey) return moveBrush(place);
  if (!event.repeat) draft.remember();
  brushTo(draft, place);
}

function brushTo(draft, place) {
  const { marks, maskSize } = draft;
  const part = Number(byId("swatches").querySelector(":checked").value);
  stroke(marks, maskSize, inPixels(brushAt, maskSize), inPixels(place, maskSize), Number(byId("brush-size").value), part);
  moveBrush(place);
  draft.onChange();
}

function moveBrush(place) {
  brushAt = place;
  [ring.style.left, ring.style.top] = place.map((share) => `${100 * share}%`);
}
