// The dialog that finds paintings in a museum. Nothing is requested until the user searches.

import { request } from "./api.js";
import { byId, fromTemplate, setText } from "./dom.js";
import { announce, setProse, warn } from "./messages.js";
import { onState } from "./state.js";

const NOTHING = "Nothing was found. Try other words, or another kind.";
const [dialog, words, kind, results, more] = ["museum", "museum-words", "museum-kind", "works", "more-works"].map(byId);
let asked; // the search whose results are shown or awaited

export function setUpMuseum() {
  byId("find-painting").onclick = () => dialog.showModal();
  byId("museum-form").onsubmit = (event) => {
    event.preventDefault();
    search({ words: words.value, kind: kind.value, page: 1 });
  };
  more.onclick = () => search({ ...asked, page: asked.page + 1 });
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
  if (query.page === 1) results.replaceChildren();
  more.hidden = true;
  say("Asking the museum…");
  try {
    const answer = await request("POST", "museum/search", query);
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
  const [button, image] = [tile.querySelector("button"), tile.querySelector("img")];
  button.title = tile.querySelector("cite").textContent = title;
  tile.querySelector("small").textContent = [artist, year].filter(Boolean).join(", ");
  image.onerror = () => image.replaceWith("No preview");
  image.src = `museum/${number}/preview`;
  button.onclick = () => take(number, title, button);
  return tile;
}

async function take(number, title, button) {
  if (results.querySelector("[aria-busy=true]")) return;
  button.firstElementChild.ariaBusy = true;
  say(`Getting ${title}…`);
  try {
    await request("POST", `museum/${number}`);
    say("");
    dialog.close();
    announce(`Added ${title}`);
  } catch (error) {
    say("", error.message);
    if (!dialog.open) warn(error);
  }
  button.firstElementChild.ariaBusy = false;
}
