// The dialog in which a painting's face and parts are seen and corrected.

import { pathOf } from "../api.js";
import { byId, fillTrack, setText } from "../dom.js";
import { confirmed, tell, warn } from "../messages.js";
import { Draft } from "./draft.js";
import { setUpGestures } from "./gestures.js";
import { keep, recall } from "./keeping.js";
import { drawParts } from "./parts.js";
import { drawOutlines, drawPoints, nameOf, usualPoints } from "./points.js";

const FACE_SHARE = 0.5; // of the view, when points are edited
const HINTS = {
  points: "Drag a point to where it belongs, or nudge it with the arrow keys. Hollow points follow the filled ones.",
  parts: "Brush over what is marked wrongly. By keyboard, arrows move the brush, and paint while Shift is held.",
  unfinished: "The face still lacks some of its five points. Place them under Points, and then you can save.",
  looking: "Looking for a face…",
  nobody: "It is used as scenery: its calm, light passages paint your face.",
};
const RESTORED = "Your unsaved corrections are back. Undo gives the saved ones.";
const EDITING = "editing"; // the key of the painting that this tab has open, which a reload opens again

const [dialog, sheet, zoom, brushSize] = ["editor", "sheet", "zoom", "brush-size"].map(byId);
const easel = sheet.parentElement;
let draft = null;

export function setUpEditor() {
  setUpGestures(() => draft);
  byId("tools").onchange = () => {
    show();
    zoomToSuit();
  };
  brushSize.oninput = show;
  zoom.oninput = showZoom;
  byId("is-portrait").onchange = ({ target }) => edit(() => (draft.portrait = target.checked));
  byId("usual-face").onclick = () => {
    edit(() => (draft.pinned = { ...usualPoints(draft.size), ...draft.pinned }));
    byId("points").firstElementChild.focus();
  };
  byId("editor-reset").onclick = () => edit(() => draft.reset());
  byId("editor-undo").onclick = undo;
  byId("editor-save").onclick = save;
  byId("editor-close").onclick = leave;
  document.addEventListener("keydown", onKey); // the focus leaves the dialog when what held it is removed or disabled
  dialog.oncancel = (event) => {
    event.preventDefault();
    leave();
  };
  dialog.onclose = () => dialog.open || keep("sessionStorage", EDITING, null);
  window.addEventListener("beforeunload", (event) => dialog.open && draft.isChanged && event.preventDefault());

  const painting = recall("sessionStorage", EDITING);
  keep("sessionStorage", EDITING, null);
  if (painting) openEditor(painting);
}

/** Escape is not left to the browser, which would close the question and the editor under it together. */
function onKey(event) {
  if (!dialog.open) return;
  const question = byId("confirm");
  if (event.key === "Escape") {
    event.preventDefault();
    if (question.open) question.close();
    else leave();
  } else if (event.key === "z" && (event.ctrlKey || event.metaKey) && !question.open) undo();
}

export async function openEditor(painting) {
  const picture = byId("sheet-picture");
  picture.src = pathOf("paintings", painting.name, "picture");
  picture.alt = painting.title;
  try {
    draft = await Draft.open(painting, show);
    await picture.decode();
  } catch (error) {
    return warn(error);
  }
  setText(byId("editor-title"), painting.title);
  byId("editor-copy").hidden = painting.own;
  for (const group of ["tools", "swatches"]) byId(group).querySelector("input").checked = true;
  sheet.style.setProperty("--shape", draft.size[0] / draft.size[1]);
  if (draft.isRestored && draft.isBrushed) byId("tools").querySelector("[value=parts]").checked = true;
  keep("sessionStorage", EDITING, painting);
  dialog.showModal();
  show();
  zoomToSuit();
  await draft.look();
  if (draft.isRestored || !draft.isChanged) zoomToSuit();
}

function edit(change) {
  draft.remember();
  change();
  show();
  draft.look();
}

function undo() {
  if (!draft.isChanged) return;
  draft.undo();
  show();
  draft.look();
}

function show() {
  if (!dialog.open) return; // a search may end after the editor has closed
  draft.keep();
  const { size, maskSize, portrait, awaited, looking } = draft;
  const found = portrait ? draft.found : null;
  const tool = (sheet.dataset.tool = byId("tools").querySelector(":checked").value);
  drawPoints(draft.points, draft);
  drawOutlines(found?.outlines ?? [], size);
  drawParts(found?.marks ?? draft.scenery, draft.marks, maskSize, !found);
  if (tool === "parts") showSwatches(!found);
  sheet.setAttribute("aria-busy", looking);
  sheet.classList.toggle("placing", Boolean(awaited) && tool === "points");
  sheet.style.setProperty("--brush", `${(200 * brushSize.value) / maskSize[0]}%`);
  fillTrack(brushSize);

  byId("is-portrait").checked = portrait;
  byId("brushes").hidden = tool !== "parts";
  byId("parts").tabIndex = tool === "parts" ? 0 : -1;
  byId("usual-face").hidden = !awaited || tool !== "points";
  byId("editor-undo").disabled = !draft.isChanged;
  byId("editor-save").disabled = !draft.isChanged || draft.isUnfinished;
  setText(byId("editor-hint"), draft.isRestored ? `${RESTORED} ${hint(tool)}` : hint(tool));
  setText(byId("editor-problem"), portrait ? draft.problem : "");
}

/** Scenery has no parts: it lends paint, or does not. */
function showSwatches(scenery) {
  const swatches = byId("swatches");
  for (const label of swatches.querySelectorAll(".figure")) label.hidden = scenery;
  setText(byId("background-name"), scenery ? "Lends paint" : "Background");
  if (swatches.querySelector("[hidden] > :checked")) swatches.querySelector(".no-paint input").checked = true;
}

function hint(tool) {
  if (tool === "parts") return draft.isUnfinished ? HINTS.unfinished : HINTS.parts;
  if (!draft.portrait) return HINTS.nobody;
  if (!draft.awaited) return draft.looking && !draft.found ? HINTS.looking : HINTS.points;
  const opening = Object.keys(draft.pinned).length ? "Now click" : "No face was found. If there is one, click";
  return `${opening} the ${nameOf(draft.awaited)}. Left and right are as you see them.`;
}

/** The face is shown large enough for its points to be told apart. Parts are shown whole. */
function zoomToSuit() {
  zoom.value = 1;
  showZoom();
  const { forehead, chin } = draft.points;
  if (sheet.dataset.tool !== "points" || !forehead || !chin) return;
  const height = (Math.hypot(chin[0] - forehead[0], chin[1] - forehead[1]) * sheet.offsetWidth) / draft.size[0];
  zoom.value = (FACE_SHARE * Math.min(easel.clientWidth, easel.clientHeight)) / height;
  showZoom();
}

/** Zooms about the nose, where there is one. */
function showZoom() {
  fillTrack(zoom);
  sheet.style.setProperty("--zoom", zoom.value);
  const [x, y] = draft.points.nose?.map((value, axis) => value / draft.size[axis]) ?? [0.5, 0.5];
  easel.scrollTo(x * sheet.offsetWidth - easel.clientWidth / 2, y * sheet.offsetHeight - easel.clientHeight / 2);
}

async function save() {
  const button = byId("editor-save");
  if (button.ariaBusy === "true") return;
  button.ariaBusy = "true";
  try {
    await draft.save();
    dialog.close();
    tell("The corrections are saved, and in use.");
  } catch (error) {
    setText(byId("editor-problem"), error.message);
  }
  button.ariaBusy = "false";
}

async function leave() {
  if (draft.isChanged && !(await confirmed("Your corrections have not been saved.", "Discard them"))) return;
  draft.discard();
  dialog.close();
}
