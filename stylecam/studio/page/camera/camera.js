// Lends this browser's camera to the studio whenever it asks, and the microphone while it records.

import { request } from "../api.js";
import { byId } from "../dom.js";
import { link } from "../link.js";
import { settle, warn } from "../messages.js";
import { keepConnected } from "../socket.js";
import { changeLook, onState, state } from "../state.js";
import { pictureMessage, soundMessage } from "./messages.js";
import { readPictures, readSound } from "./tracks.js";

const BROWSER = "browser"; // its key among the sources
const UNDER_WAY = 2; // frames that the studio has not yet had. Any more are dropped, so that none queues.
const OUR_OWN = /stylecam|OBS Virtual/i; // cameras that would show the painted picture
const UNTOUCHED = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
const NO_SOUND = "The browser gave no microphone, so this recording is silent. Allow one for this page, or turn Sound off.";
const NO_OUTPUT = "This recording is silent: the browser cannot listen until it has a sound output. Connect one, or use Chrome.";

let send;
let underWay = 0;
let refusal = null; // stands until the user acts: asking again and again would have the browser block the page
const camera = lent(film);
const microphone = lent(listen);

export function setUpCamera() {
  send = keepConnected("camera", {
    onOpen: () => (underWay = 0),
    onMessage: (text) => (text === "got" ? underWay-- : obey(JSON.parse(text))),
    onClose: () => obey({ turn: "rest" }),
  });
  for (const button of document.querySelectorAll(".use-browser")) button.onclick = () => changeLook({ source: BROWSER });
  for (const id of ["retry", "source"]) byId(id).addEventListener("click", () => (refusal = null));
  navigator.permissions?.query({ name: "camera" }).then(watchPermission, () => {});
  onState(["recording", "look"], tendMicrophone);
  // Without this tab, the recording would have a gap or come to an end.
  window.addEventListener("beforeunload", (event) => camera.order && isRecording() && event.preventDefault());
}

const isRecording = () => typeof state.recording === "number";

/** A device that `run` opens and reads. `set` gives it a new order, or null to let go of it. */
function lent(run) {
  let stopping;
  return {
    order: null,
    set(order) {
      if (JSON.stringify(order) === JSON.stringify(this.order)) return;
      stopping?.abort();
      [this.order, stopping] = [order, new AbortController()];
      if (order) run(order, stopping.signal);
    },
  };
}

function obey(order) {
  byId("other-tab").hidden = order.turn !== "wait";
  camera.set(order.turn === "film" ? order : null);
  tendMicrophone();
}

function tendMicrophone() {
  microphone.set(camera.order && isRecording() && state.look.sound ? true : null);
}

function watchPermission(permission) {
  permission.onchange = () => {
    if (permission.state === "denied" || !refusal) return;
    refusal = null;
    request("POST", "retry").catch(warn);
  };
}

/** Its one track, which is stopped by `signal`. */
async function opened(constraints, signal) {
  const [track] = (await navigator.mediaDevices.getUserMedia(constraints)).getTracks();
  signal.addEventListener("abort", () => track.stop());
  if (signal.aborted) track.stop();
  signal.throwIfAborted();
  return track;
}

async function openCamera([width, height], signal) {
  const video = { width, height, frameRate: 30 };
  const track = await opened({ video }, signal);
  if (!OUR_OWN.test(track.label)) return track;
  const devices = await navigator.mediaDevices.enumerateDevices();
  const other = devices.find(({ kind, label }) => kind === "videoinput" && !OUR_OWN.test(label));
  if (!other) return track;
  track.stop();
  return opened({ video: { ...video, deviceId: { exact: other.deviceId } } }, signal);
}

async function film({ size }, signal) {
  try {
    if (refusal) throw refusal;
    byId("allow-camera").hidden = false;
    const track = await openCamera(size, signal).finally(() => (byId("allow-camera").hidden = true));
    askForMicrophone();
    await readPictures(track, sendPicture, () => send("Frozen"));
    throw { name: "Ended" };
  } catch (error) {
    if (error.name === "NotAllowedError") refusal = error;
    if (!signal.aborted) send(error.name);
  }
}

async function sendPicture(picture, time) {
  if (underWay < UNDER_WAY && send(await pictureMessage(picture, time, { compressed: link.isSlow }))) underWay++;
}

/** Now, so that no recording loses its first seconds to the question. */
async function askForMicrophone() {
  try {
    if (!state.look.sound || (await navigator.permissions.query({ name: "microphone" })).state !== "prompt") return;
    for (const track of (await navigator.mediaDevices.getUserMedia({ audio: true })).getTracks()) track.stop();
  } catch {
    // A recording says so, if it matters.
  }
}

async function listen(_, signal) {
  settle("sound");
  await opened({ audio: UNTOUCHED }, signal)
    .then((track) => readSound(track, (...piece) => send(soundMessage(...piece)), () => warn(NO_OUTPUT, "sound")))
    .catch(() => {});
  if (!signal.aborted) warn(NO_SOUND, "sound");
}
