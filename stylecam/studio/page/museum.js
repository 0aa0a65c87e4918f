// The dialog that finds paintings in a museum. Nothing is requested until the user searches.

import { request } from "./api.js";
import { byId, fromTemplate, setText } from "./dom.js";
import { announce, setProse, tell, warn } from "./messages.js";
import { onState } from "./state.js";
import { show } from "./stream.js";

const NOTHING = "Nothing was found. Try other words, or another kind.";
const [dialog, words, kind, results, more] = ["museum", "museum-words", "museum-kind", "works", "more-works"].map(byId);
// A browser makes six requests at a time to one server. Those that wait for the museum must leave some for the shutter.
const MOST_PREVIEWS = 3;
let asked; // the search whose results are shown or awaited
let searching, taking; // each calls off its request
let visit; // changes whenever the user moves on from the results that were shown
const previewing = new Set();
const unseen = new Set(); // tiles that have come into sight, and have no preview yet
const sight = new IntersectionObserver((changes) => {
  for (const { target, isIntersecting } of changes) unseen[isIntersecting ? "add" : "delete"](target);
  fetchPreviews();
});

export function setUpMuseum() {
  byId("find-painting").onclick = () => dialog.showModal();
  byId("museum-form").onsubmit = (event) => {
    event.preventDefault();
    search({ words: words.value, kind: kind.value, page: 1 });
  };
  more.onclick = () => search({ ...asked, page: asked.page + 1 });
  dialog.addEventListener("close", moveOn);
  onState(["offer"], showOffer);
}

const capitalised = (text) => text[0].toUpperCase() + text.slice(1);

function showOffer({ offer: { museum } }) {
  kind.replaceChildren(...museum.kinds.map((name) => new Option(capitalised(name), name)));
  byId("ready-searches").replaceChildren(
    ...Object.entries(museum.ready).map(([name, ready]) =>
      Object.assign(document.createElement("button"), {
        className: "button",
        textContent: capitalised(name),
        onclick() {
          [words.value, kind.value] = ready;
          byId("museum-form").requestSubmit();
        },
      }),
    ),
  );
}

function say(news, problem = "") {
  setText(byId("museum-news"), news);
  setProse(byId("museum-problem"), problem);
}

async function search(query) {
  asked = query;
  searching?.abort();
  searching = new AbortController();
  if (query.page === 1) {
    moveOn();
    sight.disconnect();
    results.replaceChildren();
  }
  more.hidden = true;
  say("Asking the museum…");
  try {
    const answer = await request("POST", "museum/search", query, searching.signal);
    if (asked !== query) return;
    results.append(...answer.works.map(tileOf));
    more.hidden = !answer.more;
    say(results.children.length || answer.more ? "" : NOTHING);
  } catch (error) {
    if (asked !== query) return;
    say("", error.message);
    asked = { ...query, page: query.page - 1 };
    more.hidden = query.page === 1;
  }
}

function tileOf({ number, title, artist, year }) {
  const tile = fromTemplate("work");
  const button = tile.querySelector("button");
  button.title = tile.querySelector("cite").textContent = title;
  tile.querySelector("small").textContent = [artist, year].filter(Boolean).join(", ");
  tile.dataset.number = number;
  sight.observe(tile);
  button.onclick = () => take(number, title, button);
  return tile;
}

function moveOn() {
  visit = {};
  unseen.clear();
  for (const each of previewing) each.abort();
}

function fetchPreviews() {
  for (const tile of [...unseen].slice(0, MOST_PREVIEWS - previewing.size)) {
    const fetching = new AbortController();
    unseen.delete(tile);
    sight.unobserve(tile);
    previewing.add(fetching);
    drawPreview(tile, fetching.signal).finally(() => {
      previewing.delete(fetching);
      fetchPreviews();
    });
  }
}

/** On a canvas, since an image's request cannot be called off for certain. */
async function drawPreview(tile, signal) {
  const canvas = tile.querySelector("canvas");
  try {
    const response = await fetch(`museum/${tile.dataset.number}/preview`, { signal });
    show(canvas, await createImageBitmap(await response.blob()));
  } catch {
    if (!signal.aborted) canvas.replaceWith("No preview");
    else if (tile.isConnected) sight.observe(tile);
  }
}

/** A painting that arrives after the user has chosen another only joins the gallery. */
async function take(number, title, button) {
  const tile = button.firstElementChild;
  if (tile.ariaBusy === "true") return;
  taking?.abort();
  const [{ signal }, begun] = [(taking = new AbortController()), visit];
  tile.ariaBusy = true;
  say(`Getting ${title}…`);
  try {
    const isChosen = await request("POST", `museum/${number}`, undefined, signal);
    if (isChosen) announce(`Added ${title}`);
    else tell(`${title} is now in the gallery.`);
    if (visit === begun) dialog.close();
  } catch (error) {
    if (signal.aborted) return;
    if (dialog.open) return say("", error.message);
    warn(error);
  } finally {
    tile.ariaBusy = false;
  }
  if (byId("museum-news").textContent === `Getting ${title}…`) say("");
}
