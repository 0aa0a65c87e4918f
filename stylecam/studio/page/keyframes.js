// The dialog in which a video is painted from the user's own keyframes.

import { request, upload } from "./api.js";
import { byId, clockText, fillTrack, fromTemplate, oneAtATime, onFilesChosen, setText, syncChildren } from "./dom.js";
import { confirmed, setProse, tell } from "./messages.js";
import { onState, state } from "./state.js";

const [dialog, scrubber, picture, chooser] = ["keying", "scrubber", "clip-picture", "choose-clip"].map(byId);
const NONE_SHOWN = 1e9; // as `keyed_clip.py` has it
let shownClip; // its stamp
let isLoading = false;

export function setUpKeyframes() {
  byId("paint-keyed").onclick = () => dialog.showModal();
  onFilesChosen(chooser, byId("clip-file"), takeFiles);
  byId("other-clip").onclick = () => byId("clip-file").click();
  onFilesChosen(byId("add-key"), byId("key-file"), takeFiles);
  dialog.addEventListener("drop", (event) => takeFiles([...event.dataTransfer.files]));
  dialog.addEventListener("paste", (event) => takeFiles([...event.clipboardData.files]));
  scrubber.oninput = showFrame;
  picture.onload = picture.onerror = () => {
    isLoading = false;
    showFrame();
  };
  byId("paint-clip").onclick = oneAtATime(() => attempt(paintClip));
  onState(["clip"], showClip);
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

async function paintClip() {
  await request("POST", "clip/job");
  dialog.close();
  tell("The clip is being painted. Its keyframes are kept, so you can add more and paint it again.");
}

function showClip({ clip }) {
  byId("no-clip").hidden = Boolean(clip);
  for (const part of dialog.querySelectorAll(".with-clip")) part.hidden = !clip;
  setText(byId("keying-title"), clip?.name ?? "Paint a video from your keyframes");
  if (!clip) return;
  scrubber.max = clip.frames - 1;
  if (shownClip !== clip.stamp) [shownClip, scrubber.value] = [clip.stamp, 0];
  syncChildren(byId("keys"), clip.keys, { key: String, create: tileOf });
  byId("paint-clip").disabled = !clip.keys.length;
  showFrame();
}

/** One picture is asked for at a time, so a dragged slider never queues. */
function showFrame() {
  const { clip } = state;
  if (!clip) return;
  const number = scrubber.valueAsNumber;
  const key = clip.keys.find(([each]) => each === number);
  const address = key ? `clip/keys/${number}?${key[1]}` : `clip/frames/${number}/preview?${clip.stamp}`;
  if (!isLoading && picture.getAttribute("src") !== address) [isLoading, picture.src] = [true, address];
  setText(byId("frame-number"), `Frame ${number} · ${clockText(number / clip.rate)}${key ? " · painted" : ""}`);
  byId("save-frame").href = `clip/frames/${number}`;
  fillTrack(scrubber);
}

function tileOf([number, stamp]) {
  const tile = fromTemplate("key");
  const [go, remove] = tile.querySelectorAll("button");
  tile.querySelector("img").src = `clip/keys/${number}?${stamp}`;
  tile.querySelector(".chip").textContent = number;
  go.ariaLabel = `Go to keyframe ${number}`;
  go.onclick = () => {
    scrubber.value = number;
    showFrame();
  };
  remove.ariaLabel = `Remove keyframe ${number}`;
  remove.onclick = () => attempt(() => request("DELETE", `clip/keys/${number}`).then(() => scrubber.focus()));
  return tile;
}
