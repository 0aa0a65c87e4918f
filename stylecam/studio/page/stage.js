// The live picture, with its divider, its figures, and what is said when there is no picture.

import { request } from "./api.js";
import { byId, isPressed, setPressed, setText } from "./dom.js";
import { setProse, warn } from "./messages.js";
import { onState, state } from "./state.js";
import { show, watch } from "./stream.js";

const METER_MS = 1000;
const STOPPED = "The studio has stopped. Run `stylecam studio` to open it again.";
const COMPILING = "Getting the brushes ready. This takes a minute, and happens only once.";

const frame = byId("frame");
const compare = byId("compare");
let latencies = []; // of the frames drawn since the figures were last shown
let countedFrom = performance.now();

export function setUpStage() {
  const resume = watch("frames", {
    wants: () => (document.hidden ? null : isPressed(compare) ? "both" : "painted"), // unseen, the camera may rest
    onFrame: draw,
  });
  document.addEventListener("visibilitychange", resume);
  setInterval(showFigures, METER_MS);

  compare.onclick = () => {
    setPressed(compare, !isPressed(compare));
    if (!isPressed(compare)) byId("comparison").hidden = true;
  };
  byId("divider").oninput = ({ target }) => frame.style.setProperty("--divider", `${target.value}%`);
  byId("retry").onclick = () => request("POST", "retry").catch(warn);
  onState(["connected", "stage", "unsettled"], showStatus);
}

function draw({ painted, original, latency }) {
  frame.parentElement.style.setProperty("--shape", painted.width / painted.height);
  show(byId("painted"), painted);
  if (original) show(byId("original"), original);
  const comparing = Boolean(original) && isPressed(compare);
  if (byId("comparison").hidden === comparing) byId("comparison").hidden = !comparing;
  if (frame.hidden) frame.hidden = false;
  latencies.push(latency);
}

function showFigures() {
  const now = performance.now();
  const rate = (1000 * latencies.length) / (now - countedFrom);
  const latency = latencies.sort((a, b) => a - b)[latencies.length >> 1];
  setText(byId("rate"), latency === undefined ? "–" : rate.toFixed(0));
  setText(byId("latency"), latency === undefined ? "–" : latency.toFixed(0));
  [latencies, countedFrom] = [[], now];
}

function showStatus() {
  const { status, problem, compiling, preparing, mirror } = state.connected ? state.stage : { status: "stopped" };
  const words = { stopped: STOPPED, failed: problem, live: "" }[status] ?? "Starting the picture…";
  document.body.dataset.status = status;
  setProse(byId("status-text"), compiling ? COMPILING : words);
  byId("status").hidden = !(compiling || words);
  byId("status").classList.toggle("waiting", !["stopped", "failed"].includes(status));
  byId("preparing").hidden = !(status === "live" && (preparing || state.unsettled));
  byId("retry").hidden = status !== "failed";
  if (status === "live") frame.classList.toggle("mirrored", mirror);
}
