// The dialog in which a video is painted from the user's own keyframes.

import { pathOf, request, upload } from "./api.js";
import { byId, clockText, fillTrack, fromTemplate, oneAtATime, onFilesChosen, setPressed, setText, syncChildren } from "./dom.js";
import { confirmed, setProse } from "./messages.js";
import { onState, state } from "./state.js";

const [dialog, scrubber, picture, chooser] = ["keying", "scrubber", "clip-picture", "choose-clip"].map(byId);
const [player, playButton] = ["clip-result", "play-clip"].map(byId);
const RESTED = 300; // milliseconds for which the slider stays on a frame before that is painted
const BUSY = "The clip is being painted. You can close this meanwhile: the result goes to the album.";
const NONE_SHOWN = 1e9; // as `keyed_clip.py` has it
let shownClip; // its stamp
let shownResult; // its name in the album
let isLoading = false;
let wasBusy = false;
let resting;

export function setUpKeyframes() {
  byId("paint-keyed").onclick = () => {
    dialog.showModal();
    showFrame();
  };
  dialog.addEventListener("close", () => play(false));
  playButton.onclick = () => play(player.hidden);
  player.onerror = () => {
    play(false);
    setProse(byId("keying-problem"), "This browser cannot play the result, but you can download it from the album.");
  };
  onFilesChosen(chooser, byId("clip-file"), takeFiles);
  byId("other-clip").onclick = () => byId("clip-file").click();
  onFilesChosen(byId("add-key"), byId("key-file"), takeFiles);
  dialog.addEventListener("drop", (event) => takeFiles([...event.dataTransfer.files]));
  dialog.addEventListener("paste", (event) => takeFiles([...event.clipboardData.files]));
  scrubber.oninput = () => goTo(scrubber.value);
  picture.onload = picture.onerror = () => {
    isLoading = false;
    showFrame();
  };
  byId("paint-clip").onclick = oneAtATime(() => attempt(() => request("POST", "clip/job")));
  onState(["clip"], showClip);
  onState(["clip", "jobs", "album"], showPainting);
}

/** Trouble is shown in the dialog, which would cover a toast. */
async function attempt(act) {
  setProse(byId("keying-problem"), "");
  await act().catch((error) => setProse(byId("keying-problem"), error.message));
}

/** A picture is a keyframe, once there is a video. Of several, each must name its frame; one that fails stops no other. */
function takeFiles(files) {
  const isVideo = (file) => file.type.startsWith("video/") || /\.(gif|mkv|m2?ts|ts|mxf)$/i.test(file.name);
  const video = files.find(isVideo) ?? (state.clip ? undefined : files[0]);
  const keys = files.filter((file) => file !== video);
  const shown = files.length > 1 ? NONE_SHOWN : scrubber.value;
  attempt(async () => {
    if (video && !(await openClip(video))) return;
    const rivals = keys.length > 1 ? await request("POST", "clip/rivals", { names: keys.map(({ name }) => name) }) : [];
    const problems = rivals.map(([frame, names]) => `${names.join(" and ")} are for the same frame, ${frame}: drop only one`);
    for (const file of keys.filter(({ name }) => !rivals.some(([, names]) => names.includes(name)))) {
      await upload(`clip/keys/${shown}`, file).catch((error) => problems.push(error.message));
    }
    if (problems.length) throw new Error(problems.join("; "));
  });
}

/** Resolves to whether it was opened. */
async function openClip(file) {
  if (state.clip?.keys.length && !(await confirmed(`Put ${state.clip.name} and its keyframes away?`, "Put away"))) {
    return false;
  }
  const say = (text) => setText(byId("keying-news"), text);
  const onProgress = (share) => say(`Sending ${file.name} · ${Math.floor(100 * share)}%`);
  await upload("clip", file, { onProgress }).finally(() => say(""));
  return true;
}

/** The job while it runs, and then its result. */
function showPainting({ clip, jobs = [], album = [] }) {
  const job = jobs.find(({ number }) => number === clip?.job);
  const isBusy = Boolean(job) && job.status !== "failed";
  byId("paint-clip").disabled = isBusy || !clip?.keys.length;
  setText(byId("paint-clip"), isBusy ? `Painting · ${Math.floor(100 * (job.share ?? 0))}%` : "Paint the clip");
  if (isBusy !== wasBusy) setText(byId("keying-news"), isBusy ? BUSY : "");
  wasBusy = isBusy;
  if (job?.status === "failed") setProse(byId("keying-problem"), job.problem);
  const result = album.find(({ name }) => name === clip?.result)?.name;
  playButton.hidden = !result;
  if (result === shownResult) return;
  shownResult = result;
  play(Boolean(result) && dialog.open);
}

function play(isOn) {
  player.hidden = !isOn;
  picture.hidden = isOn || !state.clip;
  setPressed(playButton, isOn);
  if (!isOn) return player.pause();
  player.src = pathOf("album", shownResult);
  player.play().catch(() => {}); // a browser may want its own button pressed
}

function goTo(number) {
  scrubber.value = number;
  play(false);
  showFrame();
}

function showClip({ clip }) {
  byId("no-clip").hidden = Boolean(clip);
  for (const part of dialog.querySelectorAll(".with-clip")) part.hidden = !clip;
  if (clip?.stamp !== shownClip) play(false);
  picture.hidden = !clip || !player.hidden;
  setText(byId("keying-title"), clip?.name ?? "Paint a video from your keyframes");
  if (!clip) return;
  scrubber.max = clip.frames - 1;
  if (shownClip !== clip.stamp) [shownClip, scrubber.value] = [clip.stamp, 0];
  syncChildren(byId("keys"), clip.keys, { key: String, create: tileOf });
  showFrame();
}

/** One picture is asked for at a time, so a dragged slider never queues. */
function showFrame() {
  const { clip } = state;
  if (!clip) return;
  const number = scrubber.valueAsNumber;
  const key = clip.keys.find(([each]) => each === number);
  const draft = key ? undefined : clip.drafts.find(({ first, last }) => first <= number && number <= last);
  const view = draft?.status === "ready" ? `draft?${draft.stamp}` : `preview?${clip.stamp}`;
  const address = key ? `clip/keys/${number}?${key[1]}` : `clip/frames/${number}/${view}`;
  if (!isLoading && picture.getAttribute("src") !== address) [isLoading, picture.src] = [true, address];
  const isWanted = !key && clip.keys.length > 0;
  const words = { ready: "preview", failed: `no preview: ${draft?.problem}` }[draft?.status] ?? "painting a preview…";
  const kind = key ? " · painted" : isWanted ? ` · ${words}` : "";
  setText(byId("frame-number"), `Frame ${number} · ${clockText(number / clip.rate)}${kind}`);
  clearTimeout(resting);
  const order = () => request("POST", `clip/frames/${number}/draft`).catch((error) => setProse(byId("keying-problem"), error.message));
  if (isWanted && !draft && dialog.open) resting = setTimeout(order, RESTED);
  byId("save-frame").href = `clip/frames/${number}`;
  fillTrack(scrubber);
}

function tileOf([number, stamp]) {
  const tile = fromTemplate("key");
  const [go, remove] = tile.querySelectorAll("button");
  tile.querySelector("img").src = `clip/keys/${number}?${stamp}`;
  tile.querySelector(".chip").textContent = number;
  go.ariaLabel = `Go to keyframe ${number}`;
  go.onclick = () => goTo(number);
  remove.ariaLabel = `Remove keyframe ${number}`;
  remove.onclick = () => attempt(() => request("DELETE", `clip/keys/${number}`).then(() => scrubber.focus()));
  return tile;
}
