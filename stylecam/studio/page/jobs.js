// Photographs and videos on their way to the album: being sent, waiting, being painted, or failed.

import { request, upload } from "./api.js";
import { byId, fromTemplate, onFilesChosen, setText, syncChildren } from "./dom.js";
import { announce, warn } from "./messages.js";
import { onState, state } from "./state.js";

const STATUSES = { sending: "Sending", waiting: "Waiting", painting: "Painting" };

const uploads = new Set();
let uploadCount = 0;

export function setUpJobs() {
  onFilesChosen(byId("paint-file"), byId("job-file"), paintFiles);
  onState(["jobs"], showJobs);
}

export async function paintFiles(files) {
  const waiting = files.map((file) => {
    const job = { number: -++uploadCount, name: file.name, status: "sending", share: 0, stop: new AbortController() };
    uploads.add(job);
    return [file, job];
  });
  showJobs();
  byId("jobs").lastElementChild?.scrollIntoView({ block: "nearest", inline: "nearest" });
  for (const [file, job] of waiting) {
    const onProgress = (share) => {
      job.share = share;
      showJobs();
    };
    await upload("jobs", file, { onProgress, signal: job.stop.signal }).catch(warn);
    uploads.delete(job);
    showJobs();
  }
}

function showJobs() {
  syncChildren(byId("jobs"), [...(state.jobs ?? []), ...uploads], { key: ({ number }) => number, create, update });
}

function create(job) {
  const card = fromTemplate("job");
  card.querySelector("strong").textContent = card.querySelector("progress").ariaLabel = job.name;
  card.querySelector("button").onclick = () => cancel(job);
  return card;
}

function update(card, { name, status, share, problem }) {
  const failed = status === "failed";
  const bar = card.querySelector("progress");
  if (failed && !card.classList.contains("failed")) announce(problem);
  card.classList.toggle("failed", failed);
  if (status === "painting" && !share) bar.removeAttribute("value");
  else bar.value = share ?? 0;
  card.querySelector("button").ariaLabel = `${failed ? "Dismiss" : "Cancel"} ${name}`;
  const progress = STATUSES[status] + (share ? ` · ${Math.floor(100 * share)}%` : "…");
  setText(card.querySelector("p"), failed ? problem.replace(`${name}: `, "") : progress);
}

function cancel(job) {
  byId("paint-file").focus();
  if (!job.stop) return request("DELETE", `jobs/${job.number}`).catch(warn);
  job.stop.abort();
  uploads.delete(job);
  showJobs();
}
