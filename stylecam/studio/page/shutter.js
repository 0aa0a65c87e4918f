// Snapshots and recording, with the countdown before them and the clock during a recording.

import { request } from "./api.js";
import { byId, clockText, isPressed, oneAtATime, setPressed, setText } from "./dom.js";
import { announce, warn } from "./messages.js";
import { onState, state } from "./state.js";

const COUNTDOWN = 3; // seconds

const [timer, snapshot, record, countdown] = ["timer", "snapshot", "record", "countdown"].map(byId);
let counting = null;
let isStopping = false; // the state shows no recording before its file is finished
const stop = oneAtATime(stopRecording);

export function setUpShutter() {
  timer.onclick = () => setPressed(timer, !isPressed(timer));
  snapshot.onclick = () => afterCountdown(takeSnapshot);
  record.onclick = () => (state.recording === null && !isStopping ? afterCountdown(startRecording) : stop().catch(warn));
  document.addEventListener("keydown", ({ key }) => key === "Escape" && stopCounting());
  onState(["recording", "stage", "connected"], showShutter);
}

/** Pressing either button during a countdown calls it off. */
export function afterCountdown(act) {
  if (counting) return stopCounting();
  const tick = (left) => {
    if (left === 0) {
      stopCounting();
      act().catch(warn);
    } else {
      countdown.textContent = left;
      counting = setTimeout(tick, 1000, left - 1);
    }
  };
  tick(isPressed(timer) ? COUNTDOWN : 0);
}

function stopCounting() {
  clearTimeout(counting);
  counting = null;
  countdown.textContent = "";
}

async function takeSnapshot() {
  if (!matchMedia("(prefers-reduced-motion)").matches) byId("flash").animate({ opacity: [0.7, 0] }, 350);
  await request("POST", "snapshot");
  announce("Snapshot saved in the album");
}

async function startRecording() {
  await request("PUT", "recording");
  announce("Recording");
}

async function stopRecording() {
  isStopping = true;
  await request("DELETE", "recording").finally(() => (isStopping = false));
  announce("Recording saved in the album");
}

function showShutter({ connected, recording, stage }) {
  const running = connected && recording !== null;
  snapshot.disabled = record.disabled = !(connected && stage.status === "live");
  record.classList.toggle("running", running);
  record.title = record.ariaLabel = running ? "Stop recording" : "Record";
  byId("clock").hidden = !running;
  setText(byId("clock"), clockText(recording ?? 0));
  document.title = running ? "● Recording · stylecam" : "stylecam";
}
