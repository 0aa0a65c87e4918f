// Reading a camera's and a microphone's track until it ends. Nothing here waits on the page's timers or on its
// drawing, both of which a hidden tab stops. Times are in milliseconds, by `performance.now`.

const MEMORY_MS = 3000;
const SOUND_BACKLOG = 300; // pieces of 10 ms, which a busy page may leave waiting
const TICK_MS = 1000 / 30;
const FROZEN_MS = 2000;
const DEAF_MS = 3000;

/** `use` gets the newest picture and its time, and is awaited. `onFrozen` is called if the browser holds them back. */
export function readPictures(track, use, onFrozen) {
  return "MediaStreamTrackProcessor" in window ? readFrames(track, use) : readVideo(track, use, onFrozen);
}

/** `use` gets a piece's channels, their rate and its time. `onDeaf` is called if the browser cannot work with sound. */
export function readSound(track, use, onDeaf) {
  return "MediaStreamTrackProcessor" in window ? readPieces(track, use) : readWorklet(track, use, onDeaf);
}

/** From a device's timestamps. Nothing arrives before it happens, so the least recent delay is the best offset. */
function newClock() {
  let delays = []; // each is less than all that came after it
  return (stamp, length = 0) => {
    const now = performance.now();
    const delay = now - length - stamp;
    delays = [...delays.filter((each) => each.delay < delay && each.now > now - MEMORY_MS), { delay, now }];
    return stamp + delays[0].delay;
  };
}

async function readEach(track, maxBufferSize, use) {
  const reader = new MediaStreamTrackProcessor({ track, maxBufferSize }).readable.getReader();
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    try {
      await use(next.value);
    } finally {
      next.value.close();
    }
  }
}

function readFrames(track, use) {
  const clock = newClock();
  return readEach(track, 1, (frame) => use(frame, clock(frame.timestamp / 1000)));
}

function readPieces(track, use) {
  const clock = newClock();
  return readEach(track, SOUND_BACKLOG, (piece) => {
    const channels = [0, 1].slice(0, piece.numberOfChannels).map((planeIndex) => {
      const samples = new Float32Array(piece.numberOfFrames);
      piece.copyTo(samples, { planeIndex, format: "f32-planar" });
      return samples;
    });
    use(channels, piece.sampleRate, clock(piece.timestamp / 1000, piece.duration / 1000));
  });
}

/**
 * Safari pauses a muted video in a covered window. It has no sound, so it is started again unmuted; and muted at every
 * other try, in case only that is allowed. If it stays paused, its last picture goes now and then, so that a recording
 * goes on with its sound.
 */
async function readVideo(track, use, onFrozen) {
  const video = Object.assign(document.createElement("video"), { muted: true, srcObject: new MediaStream([track]) });
  const ticker = new Worker("/page/camera/ticker.js");
  ticker.postMessage(TICK_MS);
  let [sentAt, isTold] = [performance.now(), false];
  try {
    while (track.readyState === "live") {
      const now = performance.now();
      if (video.paused) {
        video.muted = !video.videoWidth || !video.muted;
        video.play().catch(() => {});
      }
      const isMoving = !video.paused && !track.muted;
      if (video.videoWidth && (isMoving || now > sentAt + FROZEN_MS)) {
        if (!isMoving && !isTold) onFrozen();
        [sentAt, isTold] = [now, !isMoving];
        await use(video, now);
      }
      await new Promise((resolve) => (ticker.onmessage = resolve));
    }
  } finally {
    ticker.terminate();
  }
}

/** With no sound output, Firefox never starts the context, and reports nothing. */
async function readWorklet(track, use, onDeaf) {
  const [context, clock] = [new AudioContext(), newClock()];
  const waiting = setTimeout(() => track.readyState === "live" && onDeaf(), DEAF_MS);
  let watching;
  try {
    await context.audioWorklet.addModule("/page/camera/worklet.js");
    const listener = new AudioWorkletNode(context, "listener", { channelCountMode: "explicit" });
    context.createMediaStreamSource(new MediaStream([track])).connect(listener).connect(context.destination);
    context.resume().catch(() => {});
    await new Promise((resolve) => {
      watching = setInterval(() => track.readyState === "live" || resolve(), DEAF_MS);
      listener.port.onmessage = ({ data: { channels, stamp } }) => {
        clearTimeout(waiting);
        if (track.readyState !== "live") return resolve();
        use(channels, context.sampleRate, clock(stamp, (1000 * channels[0].length) / context.sampleRate));
      };
    });
  } finally {
    clearTimeout(waiting);
    clearInterval(watching);
    context.close();
  }
}
