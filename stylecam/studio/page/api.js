// Requests to the studio. Paths are relative to the page, whose address holds this run's key.

import { settle } from "./messages.js";

const GONE = "The studio does not answer. It may have been stopped.";
const TAKE_VIDEOS = ["jobs", "clip"];

/** A path, with each of its `parts` taken as one name. */
export const pathOf = (...parts) => parts.map(encodeURIComponent).join("/");

/** Resolves to the answer, or rejects with an error whose message is fit to show until the same request succeeds. */
export async function request(method, path, body, signal) {
  const response = await fetch(path, { method, body: JSON.stringify(body), signal }).catch(() => {
    throw Object.assign(new Error(GONE), { topic: "connection" });
  });
  const topic = `${method} ${path}`;
  settle("connection");
  if (!response.ok) throw Object.assign(problem(response.status, await response.text()), { topic });
  settle(topic);
  return response.json();
}

/** Sends `file` to `path`. An abort through `signal` resolves quietly. */
export async function upload(path, file, { onProgress, signal } = {}) {
  const limit = (await request("GET", "limits"))[TAKE_VIDEOS.includes(path) ? "jobs" : "paintings"];
  if (file.size > limit) throw new Error(`${file.name} is too large: the limit is ${sizeText(limit)}.`);
  if (signal?.aborted) return;
  await new Promise((resolve, reject) => {
    const sending = new XMLHttpRequest(); // fetch reports no progress
    sending.open("POST", `${path}?name=${encodeURIComponent(file.name)}`);
    sending.upload.onprogress = (event) => onProgress?.(event.loaded / event.total);
    sending.onload = () => (sending.status === 200 ? resolve() : reject(problem(sending.status, sending.responseText)));
    sending.onerror = () => reject(new Error(`${file.name} could not be sent. It may be a folder, or have been moved.`));
    sending.onabort = resolve;
    signal?.addEventListener("abort", () => sending.abort());
    sending.send(file);
  });
}

export function sizeText(bytes) {
  const [unit, size] = bytes >= 1e9 ? ["GB", 1e9] : bytes >= 1e6 ? ["MB", 1e6] : ["kB", 1e3];
  return `${Number((bytes / size).toPrecision(3))} ${unit}`;
}

function problem(status, text) {
  return new Error(status >= 500 ? "Something went wrong in the studio. Its terminal has the details." : text);
}
