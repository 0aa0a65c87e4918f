// The studio's state as the server last sent it, with the user's newest choices laid over it until it has them.

import { request } from "./api.js";
import { settle, tell, warn } from "./messages.js";
import { keepConnected } from "./socket.js";

export const state = { connected: null };

const listeners = [];
let serverLook = {};
let unsent = {};
let sent = []; // { changes, revision }: shown until the server's state has reached that revision
let sending = false;
let refusePainting;

/** Calls `listener` whenever one of the state's entries with these `names` has changed. */
export function onState(names, listener) {
  listeners.push({ names, listener });
}

/** `listener` gets the error, and the name of the painting that could not be chosen. */
export function onPaintingRefused(listener) {
  refusePainting = listener;
}

/** Takes effect on the page at once. One request is under way at a time, so a dragged slider never queues. */
export async function changeLook(changes) {
  if ("painting" in changes) settle("painting");
  Object.assign(unsent, changes);
  publish({});
  if (sending) return;
  sending = true;
  while (Object.keys(unsent).length) {
    const batch = { changes: unsent, revision: Infinity };
    unsent = {};
    sent.push(batch);
    try {
      batch.revision = (await request("PATCH", "look", batch.changes)).revision;
    } catch (error) {
      batch.revision = -1;
      if ("painting" in batch.changes) refusePainting(error, batch.changes.painting);
      else warn(error);
    }
    publish({});
  }
  sending = false;
}

export function connect() {
  keepConnected("state", {
    onMessage(text) {
      const { look = serverLook, notices = [], ...news } = JSON.parse(text);
      serverLook = look;
      for (const [text, isTrouble, topic] of notices) {
        if (!isTrouble) settle(topic);
        if (text) (isTrouble ? warn : tell)(text, topic);
      }
      publish({ ...news, connected: true });
    },
    onOpen: () => settle("connection"),
    onClose: () => publish({ connected: false }),
  });
  window.addEventListener("focus", () => request("POST", "refresh").catch(() => {}));
}

function publish(news) {
  sent = sent.filter(({ revision }) => revision > (news.revision ?? state.revision));
  const look = Object.assign({}, serverLook, ...sent.map(({ changes }) => changes), unsent);
  if ("painting" in look) news = { ...news, look, unsettled: "painting" in unsent || sent.some(isNewPainting) };
  const changed = Object.keys(news).filter((name) => JSON.stringify(news[name]) !== JSON.stringify(state[name]));
  Object.assign(state, news);
  for (const { names, listener } of listeners) {
    if (names.some((name) => changed.includes(name))) listener(state);
  }
}

const isNewPainting = ({ changes }) => "painting" in changes;
