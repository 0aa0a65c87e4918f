"""The programs in `examples`."""

import asyncio
import runpy
from pathlib import Path

import av
import cv2
from aiortc import VideoStreamTrack

from stylecam import Painter
from tests.media.footage import make_video
from tests.pictures import difference, frames_of, likeness, portrait, terrain

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_the_opencv_loop_shows_painted_frames_and_obeys_its_keys(tmp_path, monkeypatch):
    make_video(tmp_path / "in.mp4", [portrait()] * 5)
    shown, keys = [], iter([-1, 32, 27])
    monkeypatch.setattr(cv2, "imshow", lambda title, image: shown.append(image[..., ::-1]))
    monkeypatch.setattr(cv2, "waitKey", lambda delay: next(keys))
    runpy.run_path(EXAMPLES / "opencv_loop.py")["main"](str(tmp_path / "in.mp4"))
    assert len(shown) == 3
    assert difference(shown[-1], portrait()) > 10
    assert (shown[-1] == (255, 0, 0)).all(axis=2).sum() > 200  # the box around the face


def test_the_webrtc_track_paints_frames_of_changing_size_and_keeps_their_times(starry):
    sent = {}

    class Camera(VideoStreamTrack):
        async def recv(self):
            frame = av.VideoFrame.from_ndarray(terrain(256, 64), "rgb24")
            frame = frame.reformat(*[(256, 64), (128, 32)][len(sent) % 2], "yuv420p")
            frame.pts, frame.time_base = await self.next_timestamp()
            sent[frame.time] = frame.to_ndarray(format="rgb24")
            return frame

    async def received(track):
        return [await track.recv() for _ in range(4)]

    track = runpy.run_path(EXAMPLES / "aiortc_track.py")["PaintedTrack"](Camera(), Painter(starry, wait=False))
    for frame in asyncio.run(received(track)):
        assert difference(frame.to_ndarray(), sent[frame.time]) > 10
        assert likeness(frame.to_ndarray(), sent[frame.time]) > 0.7


def test_the_webrtc_example_paints_a_file_to_its_end(tmp_path):
    make_video(tmp_path / "in.mp4", [portrait()] * 30)
    main = runpy.run_path(EXAMPLES / "aiortc_track.py")["main"]
    asyncio.run(asyncio.wait_for(main(str(tmp_path / "in.mp4"), str(tmp_path / "out.mp4")), 600))
    assert difference(frames_of(tmp_path / "out.mp4", 320)[-1], portrait()) > 10
