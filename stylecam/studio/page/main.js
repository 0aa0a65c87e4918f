// Starts the studio's page.

import { setUpAlbum } from "./album.js";
import { setUpBackground } from "./background.js";
import { setUpCamera } from "./camera/camera.js";
import { setUpControls } from "./controls.js";
import { ignoreDoubleClicks } from "./dom.js";
import { setUpDrops } from "./drops.js";
import { setUpEditor } from "./editor/editor.js";
import { setUpGallery } from "./gallery.js";
import { setUpJobs } from "./jobs.js";
import { setUpKeyframes } from "./keyframes.js";
import { link, measureLink } from "./link.js";
import { setUpMuseum } from "./museum.js";
import { setUpOver } from "./over.js";
import { setUpSharing } from "./sharing.js";
import { setUpShutter } from "./shutter.js";
import { setUpSitting } from "./sitting.js";
import { setUpStage } from "./stage.js";
import { connect, onState } from "./state.js";

ignoreDoubleClicks();
setUpStage();
setUpCamera();
setUpShutter();
setUpControls();
setUpBackground();
setUpGallery();
setUpMuseum();
setUpSitting();
setUpAlbum();
setUpJobs();
setUpOver();
setUpKeyframes();
setUpDrops();
setUpSharing();
setUpEditor();
for (const button of document.querySelectorAll("[data-closes]")) {
  button.onclick = () => button.closest("dialog").close(button.dataset.closes);
}
connect();
measureLink().catch(() => {});
let wasLive = false;
onState(["stage"], ({ stage }) => {
  // The first compile can outlast every round, and slows the studio's answers throughout.
  if (stage.status === "live" && !wasLive && link.isSlow) measureLink().catch(() => {});
  wasLive = stage.status === "live";
});
