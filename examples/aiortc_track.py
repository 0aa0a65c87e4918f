"""A WebRTC track that paints another, for aiortc: `connection.addTrack(PaintedTrack(track, painter))`.

Run by itself, it paints a file through that track:

python examples/aiortc_track.py IN.mp4 OUT.mp4
"""

import asyncio
import sys

import av
from aiortc import MediaStreamTrack
from aiortc.contrib.media import MediaPlayer, MediaRecorder, MediaRelay

import stylecam


class PaintedTrack(MediaStreamTrack):
    kind = "video"

    def __init__(self, source: MediaStreamTrack, painter: stylecam.Painter) -> None:
        super().__init__()
        # Unbuffered, it gives the newest frame, so slow painting drops frames and adds no delay.
        self.source = MediaRelay().subscribe(source, buffered=False)
        self.source.on("ended", self.stop)
        self.painter = painter

    async def recv(self) -> av.VideoFrame:
        frame = await self.source.recv()
        return await asyncio.to_thread(self.painter.paint, frame)  # the event loop has packets to see to


async def main(source: str, output: str) -> None:
    with stylecam.Painter("pere-tanguy", wait=False, size=(640, 360)) as painter:
        await asyncio.to_thread(painter.warm_up)
        track, recorder, ended = (
            PaintedTrack(MediaPlayer(source).video, painter),
            MediaRecorder(output),
            asyncio.Event(),
        )
        track.on("ended", ended.set)
        recorder.addTrack(track)
        await recorder.start()
        await ended.wait()
        await recorder.stop()


if __name__ == "__main__":
    asyncio.run(main(*sys.argv[1:]))
