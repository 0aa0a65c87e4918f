// Pictures and sound, packed as `media/page_messages.py` reads them.

const HEADER = 24; // bytes
const LAYOUTS = { sound: 0, I420: 1, NV12: 2, RGBA: 3, JPEG: 4 };
const QUALITY = 0.92;
const LARGEST = [1920, 1080];

let canvas;

/** `picture` is a VideoFrame or a playing video element, and `time` is when it was captured. */
export async function pictureMessage(picture, time, { compressed }) {
  if (!compressed && isPlanar(picture)) {
    const bytes = new Uint8Array(HEADER + picture.allocationSize());
    await picture.copyTo(bytes.subarray(HEADER));
    return headed(bytes, picture.format, [picture.visibleRect.width, picture.visibleRect.height], time, picture.colorSpace);
  }
  const [width, height] = [picture.displayWidth ?? picture.videoWidth, picture.displayHeight ?? picture.videoHeight];
  const scale = scaleFor(width, height);
  const size = [Math.floor(width * scale), Math.floor(height * scale)];
  if (canvas?.width !== size[0] || canvas.height !== size[1]) canvas = new OffscreenCanvas(...size);
  const pen = canvas.getContext("2d", { alpha: false, willReadFrequently: true });
  pen.drawImage(picture, 0, 0, ...size);
  const content = compressed
    ? new Uint8Array(await (await canvas.convertToBlob({ type: "image/jpeg", quality: QUALITY })).arrayBuffer())
    : pen.getImageData(0, 0, ...size).data;
  const bytes = new Uint8Array(HEADER + content.length);
  bytes.set(content, HEADER);
  return headed(bytes, compressed ? "JPEG" : "RGBA", size, time);
}

export function soundMessage([left, right = left], rate, time) {
  const samples = new Float32Array(HEADER / 4 + 2 * left.length);
  samples.set(left, HEADER / 4);
  samples.set(right, HEADER / 4 + left.length);
  return headed(new Uint8Array(samples.buffer), "sound", [left.length, rate], time);
}

const scaleFor = (width, height) => Math.min(1, LARGEST[0] / Math.max(width, height), LARGEST[1] / Math.min(width, height));

/** Whether it can go just as the camera gave it. It may be larger than was asked for, which the studio sees to. */
function isPlanar({ format, visibleRect, rotation, flip }) {
  if (!["I420", "NV12"].includes(format) || rotation || flip) return false;
  const { width, height } = visibleRect;
  return scaleFor(width, height) === 1 && width % 2 === 0 && height % 2 === 0;
}

function headed(bytes, layout, [first, second], time, colours) {
  const header = new DataView(bytes.buffer);
  bytes.set([LAYOUTS[layout], colours?.matrix === "bt709", colours?.fullRange === true]);
  header.setUint32(4, first, true);
  header.setUint32(8, second, true);
  header.setFloat32(12, performance.now() - time, true);
  header.setFloat64(16, time, true);
  return bytes;
}
