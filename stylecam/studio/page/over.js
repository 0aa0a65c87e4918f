// "Paint over this frame", and the strip that says which file to paint on.

import { pathOf, request, upload } from "./api.js";
import { byId, oneAtATime, onFilesChosen, setText } from "./dom.js";
import { announce, warn } from "./messages.js";
import { afterCountdown } from "./shutter.js";
import { onState, state } from "./state.js";

const [begin, strip, path, copy, choose] = ["paint-over", "over", "over-path", "over-copy", "over-choose"].map(byId);

export function setUpOver() {
  const save = oneAtATime(saveFrame);
  begin.onclick = () => afterCountdown(save);
  path.onfocus = () => path.select();
  copy.onclick = () => navigator.clipboard.writeText(path.value).then(() => setText(copy, "Copied"), warn);
  onFilesChosen(choose, byId("over-file"), sendPainted);
  byId("over-close").onclick = () => request("DELETE", "painted-over").then(() => begin.focus(), warn);
  onState(["painted_over", "stage", "connected"], showStrip);
}

/** For a studio on another machine, whose files the painting program cannot reach. */
export async function sendPainted([file]) {
  if (!file) return;
  choose.ariaBusy = true;
  await upload("painted-over", file).then(() => announce(`Painting with ${file.name}`), (error) => warn(error, "save"));
  choose.ariaBusy = false;
}

async function saveFrame() {
  await request("PUT", "painted-over");
  announce("The frame is saved. Its file is named under the picture.");
  strip.scrollIntoView({ block: "nearest" });
}

function showStrip({ painted_over: over, stage, connected }) {
  begin.disabled = !(connected && stage.status === "live");
  strip.hidden = byId("drop-painted").hidden = !over;
  if (!over) return;
  if (path.value !== over.path) {
    path.value = over.path;
    path.scrollLeft = path.scrollWidth;
    setText(copy, "Copy");
  }
  const thumbnail = `${pathOf("paintings", over.name, "thumbnail")}?${over.stamp}`;
  if (byId("over-picture").getAttribute("src") !== thumbnail) byId("over-picture").src = thumbnail;
  byId("over-download").download = `${state.painted_over.name}.png`;
}
