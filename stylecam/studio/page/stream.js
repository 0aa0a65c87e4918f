// Receives the live picture. The server sends a frame only when asked, so a slow page gets fewer and none pile up.

import { keepConnected } from "./socket.js";

const AHEAD = 2; // frames asked for at once: the next is on its way while this one is decoded
const HEADER = 8; // bytes: the frame's age in milliseconds, and the length of the painted JPEG

/**
 * Calls `onFrame` with each frame's bitmaps and its latency in milliseconds. `wants` returns "painted", "both" for
 * the original too, or null for no frames. Returns a function to call when that has stopped being null.
 */
export function watch(path, { onFrame, wants = () => "painted" }) {
  let asked = AHEAD;
  let drawing = Promise.resolve();
  const ask = () => {
    for (; asked < AHEAD && wants(); asked++) send(wants());
  };
  const send = keepConnected(path, {
    onOpen() {
      drawing = drawing.then(() => {
        asked = 0;
        ask();
      });
    },
    onMessage(message) {
      const arrived = performance.now();
      drawing = drawing
        .then(async () => {
          const { age, ...pictures } = await decode(message);
          onFrame({ ...pictures, latency: age + performance.now() - arrived });
        })
        .catch(reportError)
        .then(() => {
          asked--;
          ask();
        });
    },
  });
  return ask;
}

/** Hands `bitmap` over to `canvas`, without a copy. */
export function show(canvas, bitmap) {
  if (canvas.width !== bitmap.width || canvas.height !== bitmap.height) {
    canvas.width = bitmap.width;
    canvas.height = bitmap.height;
  }
  canvas.getContext("bitmaprenderer").transferFromImageBitmap(bitmap);
}

async function decode(message) {
  const header = new DataView(message);
  const end = HEADER + header.getUint32(4, true);
  const [painted, original] = await Promise.all(
    [message.slice(HEADER, end), message.slice(end)].map((jpeg) =>
      jpeg.byteLength ? createImageBitmap(new Blob([jpeg], { type: "image/jpeg" })) : null,
    ),
  );
  return { age: header.getFloat32(0, true), painted, original };
}
