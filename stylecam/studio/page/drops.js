// Files that are dropped or pasted. A picture may be a painting or a photograph, so where it lands says which.

import { byId } from "./dom.js";
import { addPaintings } from "./gallery.js";
import { paintFiles } from "./jobs.js";
import { warn } from "./messages.js";
import { sendPainted } from "./over.js";

const NO_FILE = "That is a link, and the studio fetches nothing. Copy the picture itself and paste it here.";

const zones = byId("drop");

export function setUpDrops() {
  document.addEventListener("dragstart", (event) => event.target.matches?.("img, a") && event.preventDefault());
  document.addEventListener("dragover", (event) => {
    event.preventDefault(); // or the browser would leave the studio to show what is dropped
    if (isBusy() || !event.dataTransfer.types.includes("Files")) return;
    zones.hidden = false;
    for (const zone of zones.children) zone.classList.toggle("aimed", zone.contains(event.target));
  });
  zones.addEventListener("dragleave", (event) => {
    if (!zones.contains(event.relatedTarget)) zones.hidden = true;
  });
  zones.addEventListener("pointermove", () => (zones.hidden = true)); // a drag that ended unannounced
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    zones.hidden = true;
    if (byId("drop-painted").contains(event.target)) sendPainted([...event.dataTransfer.files]);
    else take(event.dataTransfer, byId("drop-photograph").contains(event.target));
  });
  document.addEventListener("paste", (event) => take(event.clipboardData, false));
}

const isBusy = () => Boolean(document.querySelector("dialog[open]"));

function take(transfer, asPhotograph) {
  if (isBusy()) return;
  const files = [...transfer.files];
  if (!files.length && /^https?:/.test(transfer.getData("text"))) warn(NO_FILE);
  const isToBePainted = (file) => (asPhotograph && !/\.onnx$/i.test(file.name)) || file.type.startsWith("video/");
  paintFiles(files.filter(isToBePainted));
  addPaintings(files.filter((file) => !isToBePainted(file)));
}
