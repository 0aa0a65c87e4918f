"""Small videos made and read with PyAV alone, whose frames carry their own number."""

import io
import zipfile
from fractions import Fraction

import av
import numpy as np
import PIL.Image

SOUND_RATE = 44_100


def numbered(number, size=(64, 48)):
    """A picture of eight black or white bars that spell `number` in binary."""
    width, height = size
    bits = (number >> (np.arange(width) * 8 // width)) & 1
    return np.broadcast_to((bits * 255).astype(np.uint8)[None, :, None], (height, width, 3)).copy()


def number_of(image):
    height, width = image.shape[:2]
    return sum(int(image[height // 2, (2 * bit + 1) * width // 16, 1] > 127) << bit for bit in range(8))


def beeping(seconds, beeps, rate=SOUND_RATE):
    """Mono silence with a 50 ms tone starting at each of `beeps`."""
    times = np.arange(round(seconds * rate)) / rate
    sounding = sum(((times >= start) & (times < start + 0.05) for start in beeps), np.zeros_like(times))
    return (0.8 * sounding * np.sin(2 * np.pi * 1000 * times)).astype(np.float32)[None]


def make_video(path, images, *, rate=30, times=None, start=0, beeps=None, sound="aac", prepare=None, options=None):
    """Write H.264 with the given frame times. `prepare` may alter the stream before it is opened."""
    images = list(images)
    times = times or [index / rate for index in range(len(images))]
    with av.open(f"file:{path}", "w", container_options=options) as container:
        video = container.add_stream("libx264", rate, {"crf": "10", "preset": "veryfast"})
        video.height, video.width = images[0].shape[:2]
        video.codec_context.time_base = Fraction(1, 90_000)
        audio = None if beeps is None else container.add_stream(sound, SOUND_RATE, layout="mono")
        if prepare:
            prepare(video)
        samples = beeping(times[-1] + 1 / rate, beeps or ())
        sent = 0
        for image, time in zip(images, times, strict=True):
            frame = av.VideoFrame.from_ndarray(image, "rgb24")
            frame.pts, frame.time_base = round((start + time) * 90_000), Fraction(1, 90_000)
            container.mux(video.encode(frame))
            if audio:
                until = round((time + 1 / rate) * SOUND_RATE)
                part = av.AudioFrame.from_ndarray(samples[:, sent:until], "fltp", "mono")
                part.sample_rate, part.time_base = SOUND_RATE, Fraction(1, SOUND_RATE)
                part.pts, sent = round(start * SOUND_RATE) + sent, until
                container.mux(audio.encode(part))
        for stream in container.streams:
            container.mux(stream.encode(None))
    return path


def make_counting_video(path, count, size=(64, 48), **options):
    return make_video(path, (numbered(number, size) for number in range(count)), **options)


def read_video(path):
    """Each frame's time and picture, as far as the file can be read."""
    frames = []
    with av.open(f"file:{path}") as container:
        try:
            for frame in container.decode(video=0):
                frames.append((frame.time, frame.to_ndarray(format="rgb24")))
        except av.InvalidDataError:
            pass
    return frames


def heard_beeps(path, track=0):
    """When each tone starts, or None if there is no sound track. Samples are counted, as a player counts them."""
    with av.open(f"file:{path}") as container:
        if not container.streams.audio:
            return None
        frames = list(container.decode(audio=track))
    samples = np.concatenate([frame.to_ndarray()[0] for frame in frames])
    loud = frames[0].time + np.flatnonzero(np.abs(samples) > 0.2) / frames[0].sample_rate
    return loud[np.diff(loud, prepend=-1) > 0.1].tolist()


def make_transparent_video(path, pictures, codec, layout):
    """`pictures` are RGBA, and `layout` is the pixel format to store."""
    options = {
        "libvpx": {"auto-alt-ref": "0", "qmin": "0", "qmax": "4", "crf": "4"},
        "libvpx-vp9": {"lossless": "1"},
    }.get(codec, {})
    with av.open(f"file:{path}", "w") as container:
        video = container.add_stream(codec, 10, options)
        video.height, video.width, video.pix_fmt = *pictures[0].shape[:2], layout
        for picture in pictures:
            container.mux(video.encode(av.VideoFrame.from_ndarray(picture, "rgba")))
        container.mux(video.encode(None))
    return path


def cut_outs(count, hidden=(255, 0, 255), size=(96, 64)):
    """RGBA pictures of a green block that moves right by 2 pixels a frame. Its upper rows are half transparent."""
    pictures = np.full((count, *size[::-1], 4), (*hidden, 0), np.uint8)
    for number, picture in enumerate(pictures):
        block = picture[16:48, 16 + 2 * number : 48 + 2 * number]
        block[:], block[:8, :, 3] = (40, 160, 60, 255), 128
    return pictures


def layered(image, kind="application/x-krita"):
    """The bytes of a file as Krita saves it, less its layers."""
    file, merged = io.BytesIO(), io.BytesIO()
    PIL.Image.fromarray(image).save(merged, "PNG")
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", kind)
        archive.writestr("mergedimage.png", merged.getvalue())
    return file.getvalue()
