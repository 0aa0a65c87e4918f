// Whether the studio is at the far end of a slow link, such as an SSH tunnel. Pictures then travel as JPEG.

const TRIALS = 4;
const SLOW_MS = 25; // for the probe's megabyte: under 320 Mbit/s, which uncompressed 720p needs
const PAUSES_MS = [2000, 8000, 30000, 0]; // after each round that found it slow: a page starts at a busy moment

export const link = { isSlow: false };

let latest; // the measuring that counts

/** Each call starts afresh. */
export async function measureLink() {
  const own = (latest = {});
  for (const pause of PAUSES_MS) {
    const isSlow = own === latest && !(await isFast());
    if (own !== latest) return;
    link.isSlow = isSlow;
    if (!link.isSlow) return;
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}

/** A busy machine can make any one trial slow, but a slow link makes none fast. */
async function isFast() {
  for (let trial = 0; trial < TRIALS; trial++) {
    const response = await fetch("probe");
    const started = performance.now();
    await response.arrayBuffer();
    if (performance.now() - started < SLOW_MS) return true;
  }
  return false;
}
