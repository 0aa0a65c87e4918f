// Receives the live picture. The server sends a frame only when asked, so a slow page gets fewer and none pile up.

import { link } from "./link.js";
import { keepConnected } from "./socket.js";

const AHEAD = 2; // frames asked for at once: the next is on its way while this one is drawn
// Bytes: when the frame was captured, in milliseconds since 1970; then its width and height, or 0 and a file's length.
const HEADER = 16;

/**
 * Calls `onFrame` with each frame's pictures and its latency in milliseconds. `wants` returns "painted", "both" for
 * the original too, or null for no frames. Returns a function to call when that has stopped being null.
 */
export function watch(path, { onFrame, wants = () => "painted" }) {
  let asked = 0;
  let drawn = Promise.resolve(); // frames are drawn in order, however long each takes to decode
  const ask = () => {
    for (; asked < AHEAD && wants(); asked++) send(wants() + (link.isSlow ? " as JPEG" : ""));
  };
  const send = keepConnected(path, {
    onOpen() {
      asked = 0;
      ask();
    },
    onMessage(message) {
      asked--;
      ask();
      drawn = drawn.then(() => unpack(message)).then(onFrame, () => {});
    },
  });
  return ask;
}

export function show(canvas, picture) {
  if (canvas.width !== picture.width || canvas.height !== picture.height) {
    canvas.width = picture.width;
    canvas.height = picture.height;
  }
  const pen = canvas.getContext("2d");
  if (picture instanceof ImageData) return pen.putImageData(picture, 0, 0);
  pen.globalCompositeOperation = "copy"; // or the last frame would show through a transparent one
  pen.drawImage(picture, 0, 0);
  picture.close();
}

async function unpack(message) {
  const header = new DataView(message);
  const [first, second] = [header.getUint32(8, true), header.getUint32(12, true)];
  const bytes = first ? 4 * first * second : second;
  const pictureAt = (start, length) => {
    const content = new Uint8ClampedArray(message, start, length);
    if (!content.length) return null;
    return first ? new ImageData(content, first) : createImageBitmap(new Blob([content]));
  };
  const [painted, original] = await Promise.all([pictureAt(HEADER, bytes), pictureAt(HEADER + bytes)]);
  return { painted, original, latency: Date.now() - header.getFloat64(0, true) };
}
