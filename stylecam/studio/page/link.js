// Whether the studio is at the far end of a slow link, such as an SSH tunnel. Pictures then travel as JPEG.

const TRIALS = 4;
const SLOW_MS = 25; // for the probe's megabyte: under 320 Mbit/s, which uncompressed 720p needs

export const link = { isSlow: false };

/** A busy machine can make any one trial slow, but a slow link makes none fast. */
export async function measureLink() {
  for (let trial = 0; trial < TRIALS; trial++) {
    const response = await fetch("probe");
    const started = performance.now();
    await response.arrayBuffer();
    if (performance.now() - started < SLOW_MS) return;
  }
  link.isSlow = true;
}
