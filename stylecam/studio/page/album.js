// The strip of snapshots, recordings and painted files, and the viewer that opens one.

import { pathOf, request, sizeText } from "./api.js";
import { byId, clockText, fromTemplate, syncChildren } from "./dom.js";
import { announce, confirmed, warn } from "./messages.js";
import { onState, state } from "./state.js";

const viewer = byId("viewer");

export function setUpAlbum() {
  viewer.addEventListener("close", () => viewer.open || byId("viewer-media").replaceChildren());
  onState(["album"], ({ album }) => {
    syncChildren(byId("album"), album, { key: ({ name, made }) => `${name}/${made}`, create: tileOf });
  });
}

const isVideo = (item) => item.seconds !== null;

function tileOf(item) {
  const tile = fromTemplate("item");
  const [open, download] = tile.children;
  open.title = item.name;
  open.ariaLabel = `${isVideo(item) ? "Play" : "View"} ${item.name}`;
  open.onclick = () => view(item);
  open.querySelector("img").src = `${pathOf("album", item.name, "thumbnail")}?${item.made}`;
  open.querySelector("span").textContent = isVideo(item) ? clockText(item.seconds) : "";
  offer(download, item);
  download.ariaLabel = `Download ${item.name}`;
  return tile;
}

function offer(link, { name }) {
  link.href = pathOf("album", name);
  link.download = name;
}

function view(item) {
  const media = isVideo(item)
    ? Object.assign(document.createElement("video"), { controls: true, autoplay: true, ariaLabel: item.name })
    : Object.assign(new Image(), { alt: item.name });
  media.src = pathOf("album", item.name);
  media.onerror = () => media.replaceWith("This browser cannot show the file, but you can download it.");
  byId("viewer-media").replaceChildren(media);
  byId("viewer-name").textContent = item.name;
  const made = new Date(1000 * item.made).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
  byId("viewer-facts").textContent = `${made} · ${sizeText(item.bytes)}`;
  offer(byId("viewer-download"), item);
  byId("viewer-delete").onclick = () => remove(item).catch(warn);
  byId("viewer-finely").hidden = !state.album.find(({ name }) => name === item.name)?.finely;
  byId("viewer-finely").onclick = () => paintFinely(item).catch(warn);
  viewer.showModal();
}

async function paintFinely({ name }) {
  viewer.close();
  await request("POST", pathOf("album", name, "finely"));
  announce("The snapshot is being painted finely, and will appear in the album");
}

async function remove({ name }) {
  if (!(await confirmed(`Delete “${name}” for good?`, "Delete"))) return;
  viewer.close();
  await request("DELETE", pathOf("album", name));
  byId("paint-file").focus();
}
