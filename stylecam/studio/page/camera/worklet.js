// Hands a microphone's sound to the page in pieces, and plays none of it.

const SAMPLES = 1024;

class Listener extends AudioWorkletProcessor {
  channels = [new Float32Array(SAMPLES), new Float32Array(SAMPLES)];
  filled = 0;

  process([input], [[{ length }]]) {
    this.channels.forEach((samples, index) => samples.set(input[index] ?? new Float32Array(length), this.filled));
    this.filled += length;
    if (this.filled === SAMPLES) {
      this.port.postMessage({ channels: this.channels, stamp: (1000 * (currentFrame + length - SAMPLES)) / sampleRate });
      this.filled = 0;
    }
    return true;
  }
}

registerProcessor("listener", Listener);
