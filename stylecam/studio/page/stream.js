// Receives the live picture. The server sends a frame only when asked, so a slow page gets fewer and none pile up.

import { keepConnected } from "./socket.js";

const AHEAD = 2; // frames asked for at once: the next is on its way while this one is drawn
const HEADER = 16; // bytes: when the frame was captured, in milliseconds since 1970, then its width and height

/**
 * Calls `onFrame` with each frame's pictures and its latency in milliseconds. `wants` returns "painted", "both" for
 * the original too, or null for no frames. Returns a function to call when that has stopped being null.
 */
export function watch(path, { onFrame, wants = () => "painted" }) {
  let asked = 0;
  const ask = () => {
    for (; asked < AHEAD && wants(); asked++) send(wants());
  };
  const send = keepConnected(path, {
    onOpen() {
      asked = 0;
      ask();
    },
    onMessage(message) {
      asked--;
      ask();
      onFrame(unpack(message));
    },
  });
  return ask;
}

export function show(canvas, picture) {
  if (canvas.width !== picture.width || canvas.height !== picture.height) {
    canvas.width = picture.width;
    canvas.height = picture.height;
  }
  canvas.getContext("2d", { alpha: false }).putImageData(picture, 0, 0);
}

function unpack(message) {
  const header = new DataView(message);
  const [width, height] = [header.getUint32(8, true), header.getUint32(12, true)];
  const bytes = 4 * width * height;
  const pictureAt = (start) =>
    start < message.byteLength ? new ImageData(new Uint8ClampedArray(message, start, bytes), width) : null;
  const latency = Date.now() - header.getFloat64(0, true);
  return { painted: pictureAt(HEADER), original: pictureAt(HEADER + bytes), latency };
}
