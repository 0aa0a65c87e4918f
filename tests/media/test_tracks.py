"""What a painted video keeps of its input's sound, subtitles and chapters, and what it says that it cannot."""

import re
from fractions import Fraction

import av
import pytest
from av.stream import Disposition

from tests.media.footage import heard_beeps, make_counting_video, numbered, read_video
from tests.media.test_video_kinds import copied, with_sounds

MILLISECOND = Fraction(1, 1000)
SRT = """1
00:00:00,000 --> 00:00:00,200
Ça va, 世界?

2
00:00:00,500 --> 00:00:00,800
<i>Two</i>
lines

3
00:00:02,000 --> 00:00:03,000
After the picture
"""
CUES = [(0, 0.2, "Ça va, 世界?"), (0.5, 0.8, "Two\nlines"), (2, 3, "After the picture")]
VTT = "WEBVTT\n\n" + SRT.replace(",000", ".000").replace("00,", "00.")
ASS = r"""[Script Info]
ScriptType: v4.00+

[Events]
Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text
Dialogue: 0,0:00:00.10,0:00:00.60,Default,,0,0,0,,{\pos(10,10)}A sign
Dialogue: 0,0:00:00.20,0:00:00.90,Default,,0,0,0,,{\p1}m 0 0 l 9 0 9 9
Dialogue: 0,0:00:00.40,0:00:00.90,Default,,0,0,0,,Well, hello
"""


@pytest.fixture
def film(tmp_path):
    """Joins a second of picture and `parts`, each a file or the text of subtitles, with its tags and disposition."""

    def make(*parts, name="film.mkv", start=0, prepare=lambda container: None):
        with av.open(path := tmp_path / name, "w") as container:
            packets = []
            for number, (part, tags, disposition) in enumerate([(with_sounds(tmp_path / "v.mkv", []), {}, 0), *parts]):
                if isinstance(file := part, str):
                    (file := tmp_path / f"{number}.subtitles").write_text(part, "utf-8")
                with av.open(file) as source:
                    stream = container.add_stream_from_template(source.streams[-1])
                    stream.metadata.update(tags)
                    stream.disposition = disposition
                    for packet in (each for each in source.demux(source.streams[-1]) if each.size):
                        shift = round(start / packet.time_base)
                        packet.pts, packet.dts = packet.pts + shift, None if packet.dts is None else packet.dts + shift
                        packet.stream = stream
                        packets.append(packet)
            prepare(container)
            container.mux(packets)
        return path

    return make


def labels(path, kind):
    with av.open(path) as result:
        streams = [each for each in result.streams if each.type == kind]
        return [(each.metadata.get("name"), each.language, each.disposition) for each in streams]


def cues(path, track=0):
    with av.open(path) as result:
        lines = [(packet, line) for packet in result.demux(subtitles=track) if packet.size for line in packet.decode()]
        ends = [
            [float(each * packet.time_base) for each in (packet.pts, packet.pts + packet.duration)]
            for packet, _ in lines
        ]
        return [(*times, line.dialogue.decode()) for times, (_, line) in zip(ends, lines, strict=True)]


@pytest.mark.parametrize(
    ("name", "tracks"),
    [
        ("a.mp4", []),
        ("a.mkv", [("flac", "mono", 0.2, False), ("flac", "stereo", 0.6, True), ("libopus", "stereo", 0.4, False)]),
        ("a.mov", [("pcm_s24le", "stereo", 0.2, True), ("pcm_s24le", "stereo", 0.6, False)]),
        ("a.mkv", [("wavpack", "5.1", 0.4, True), ("flac", "7.1", 0.2, False), ("pcm_u8", "stereo", 0.6, False)]),
        ("a.avi", [("pcm_mulaw", "mono", 0.4, True), ("pcm_s16le", "stereo", 0.2, False)]),
    ],
)
def test_every_sound_track_becomes_aac_whatever_it_was(tmp_path, name, tracks):
    output = copied(with_sounds(tmp_path / name, tracks, video="mpeg4"))
    with av.open(output) as result:
        assert [stream.codec_context.name for stream in result.streams] == ["h264"] + ["aac"] * len(tracks)
        kept = [(stream.layout.name, stream.disposition == Disposition.default) for stream in result.streams.audio]
    assert kept == [(layout.replace("mono", "stereo"), default) for _, layout, _, default in tracks]
    for number, (_, _, beep, _) in enumerate(tracks):
        assert heard_beeps(output, number) == pytest.approx([beep], abs=0.005)


def test_the_tracks_of_a_transport_stream_keep_their_distance(tmp_path):
    output = copied(with_sounds(tmp_path / "a.ts", [("mp2", "stereo", 0.2, True), ("mp2", "mono", 0.6, False)]))
    assert heard_beeps(output, 1)[0] - heard_beeps(output, 0)[0] == pytest.approx(0.4, abs=0.005)


@pytest.mark.parametrize(("count", "fate"), [(3, "mixed down to two"), (16, "only the first two")])
def test_channels_that_are_no_surround_are_heard_in_stereo_and_named(tmp_path, count, fate):
    told, path = [], with_sounds(tmp_path / "a.mkv", [("pcm_s16le", f"{count} channels", 0.4, True)])
    assert heard_beeps(copied(path, tell=told.append)) == pytest.approx([0.4], abs=0.005)
    assert [f"the {count} channels of sound track 1" in each and fate in each for each in told] == [True]


def test_a_screen_recording_keeps_its_desktop_and_its_microphone(media, tmp_path):
    (path := tmp_path / "a.mkv").write_bytes((media / "failing/two_tracks.mkv").read_bytes())
    assert labels(copied(path), "audio") == [("Desktop", "und", Disposition.default), ("Microphone", "und", 0)]


def test_titles_languages_and_flags_are_kept_and_outlast_a_second_painting(film, tmp_path):
    sound = with_sounds(tmp_path / "s.mkv", [("flac", "mono", 0.2, True)])
    sounds = [("Commentaire é", "fre", Disposition.comment), ("Original", "jpn", Disposition.default)]
    texts = [("Signs", "eng", Disposition.forced), (None, "ger", Disposition.default)]
    parts = [(sound, each) for each in sounds] + [(SRT, each) for each in texts]
    path = film(*((part, {"title": title or "", "language": code}, flags) for part, (title, code, flags) in parts))
    for _ in range(2):
        path = copied(path).replace(tmp_path / "again.mp4")
        assert (labels(path, "audio"), labels(path, "subtitle")) == (sounds, texts)
        assert cues(path, 0) == cues(path, 1) == CUES


def test_of_two_default_languages_one_plays_and_subtitles_that_were_off_stay_off(film, tmp_path):
    sound = (with_sounds(tmp_path / "s.mkv", [("flac", "mono", 0.2, True)]), {}, Disposition.default)
    output = copied(film(sound, sound, (SRT, {}, 0)))
    assert [flags for *_, flags in labels(output, "audio") + labels(output, "subtitle")] == [Disposition.default, 0, 0]


@pytest.mark.parametrize(("text", "start"), [(SRT, 0), (SRT, 3600), (VTT, 0)], ids=["srt", "late", "vtt"])
def test_subtitles_are_shown_when_they_were(film, text, start):
    output = copied(film((text, {}, 0), start=start))
    assert (cues(output), len(read_video(output))) == (CUES, 10)


def test_cues_that_overlap_are_shown_together_and_drawings_are_not_spelled_out(film):
    told = []
    output = copied(film((ASS, {"title": "Full"}, 0)), tell=told.append)
    assert cues(output) == [(0.1, 0.4, "A sign"), (0.4, 0.6, "A sign\nWell, hello"), (0.6, 0.9, "Well, hello")]
    assert [each.endswith(": the layout of subtitle track 1 (Full)") for each in told] == [True]


def test_chapters_are_kept(film, tmp_path):
    def divide(container):
        spans = [(1, 5000, 5400, "One"), (2, 5400, 6000, "Two")]
        container.set_chapters(
            [
                {"id": n, "start": a, "end": b, "time_base": MILLISECOND, "metadata": {"title": t}}
                for n, a, b, t in spans
            ]
        )

    path = film(start=5, prepare=divide)
    for _ in range(2):
        with av.open(path := copied(path).replace(tmp_path / "again.mp4")) as result:
            found = [(each["start"] * each["time_base"], each["metadata"]["title"]) for each in result.chapters()]
        assert found == [(0, "One"), (Fraction(2, 5), "Two")]


def test_what_an_mp4_cannot_hold_is_named_in_one_line(film, tmp_path):
    def add(container):
        container.add_mux_stream("hdmv_pgs_subtitle").metadata["language"] = "spa"
        container.add_attachment("a.ttf", "font/ttf", b"a font")

    told, other = [], make_counting_video(tmp_path / "other.mkv", 2, size=(32, 16))
    path = film((SRT, {"language": "zz"}, 0), (other, {}, 0), prepare=add)
    path.write_bytes(path.read_bytes().replace(b"After the", b"After th\xe9"))
    assert cues(copied(path, tell=told.append)) == CUES[:2]
    assert [each.partition("cannot hold it: ")[2].split("; ") for each in told] == [
        [
            "the language of subtitle track 1 (zz), which is no known code",
            "1 unreadable line of subtitle track 1 (zz)",
            "subtitle track 2 (spa), which is pictures",
            "1 other video track",
            "1 attached file",
        ]
    ]


@pytest.mark.parametrize(("given", "kept"), [("de", "deu"), ("pt-BR", "por"), ("zh_Hant", "zho"), ("iw", "heb")])
def test_a_two_letter_language_gets_its_three(film, tmp_path, given, kept):
    sound = with_sounds(tmp_path / "s.mkv", [("flac", "mono", 0.2, True)])
    output = copied(film((sound, {"language": given}, 0), (SRT, {"language": given}, 0)))
    assert [language for _, language, _ in labels(output, "audio") + labels(output, "subtitle")] == [kept, kept]


def with_parity(codes):
    return bytes(code | (0x80 * (code.bit_count() % 2 == 0)) for code in codes)


def pop_on(words, flag=b"\xfc"):
    codes = b"\x14\x20\x14\x2e\x14\x70" + words + b"\x14\x2f"
    return b"".join(flag + with_parity(codes[at : at + 2]) for at in range(0, len(codes), 2))


def broadcast(path, codec, captions):
    """Two seconds with reordered frames, whose `captions` are given by frame, as ATSC A/53 carries them."""
    with av.open(path, "w") as container:
        stream = container.add_stream(codec, 25, {"bf": "2", "x264-params": "b-adapt=0:scenecut=0"})
        stream.width, stream.height = 64, 48
        frames = [av.VideoFrame.from_ndarray(numbered(number), "rgb24") for number in range(50)]
        for number, frame in enumerate(frames):
            frame.pts = number
        for packet in [each for frame in [*frames, None] for each in stream.encode(frame)]:
            data, content = captions.get(packet.pts, b"\xfc\x80\x80"), bytes(packet)
            user = b"GA94\x03" + bytes([0x40 | len(data) // 3, 0xFF]) + data + b"\xff"
            if codec == "libx264":
                first_slice = re.search(rb"\0\0\x01[\x01\x21\x41\x61\x65]", content).start()
                user = b"\0\0\x01\x06\x04" + bytes([len(user) + 3]) + b"\xb5\0\x31" + user + b"\x80"
            else:
                first_slice, user = content.index(b"\0\0\x01\x01"), b"\0\0\x01\xb2" + user
            marked = av.Packet(content[:first_slice] + user + content[first_slice:])
            for name in ("stream", "time_base", "pts", "dts", "is_keyframe"):
                setattr(marked, name, getattr(packet, name))
            container.mux(marked)
    return path


@pytest.mark.parametrize(("name", "codec"), [("a.ts", "libx264"), ("a.mp4", "libx264"), ("a.ts", "mpeg2video")])
def test_captions_inside_the_picture_become_subtitles_that_are_off(tmp_path, name, codec):
    captions = {5: pop_on(b"Hi"), 10: pop_on(b"Hola", b"\xfd"), 20: b"\xfc\x94\x2c", 25: pop_on(b"Last")}
    output = copied(broadcast(tmp_path / name, codec, captions))
    assert (cues(output, 0), cues(output, 1)) == ([(0.2, 0.8, "Hi"), (1, 1.96, "Last")], [(0.4, 1.96, "Hola")])
    assert labels(output, "subtitle") == [("Closed captions", "und", 0), ("Closed captions 2", "und", 0)]


def test_captions_that_cannot_be_decoded_are_named_and_mere_padding_is_not(tmp_path):
    told = []
    assert not labels(copied(broadcast(tmp_path / "a.ts", "libx264", {})), "subtitle")
    copied(broadcast(tmp_path / "b.ts", "libx264", {5: b"\xff\x02\x22\xfeHi"}), tell=told.append)
    assert [each.endswith("the closed captions, which are CEA-708 only") for each in told] == [True]


def test_a_quicktime_track_of_closed_captions_becomes_subtitles(tmp_path):
    with av.open(with_sounds(tmp_path / "v.mov", [])) as source, av.open(path := tmp_path / "a.mov", "w") as container:
        video = container.add_stream_from_template(source.streams.video[0])
        captions = container.add_mux_stream("eia_608", time_base=MILLISECOND)
        for packet in (each for each in source.demux() if each.size):
            packet.stream = video
            container.mux(packet)
        nothing, pop_on, erase = b"\0\0", b"\x14\x20\x14\x70Hi\x14\x2f", b"\x14\x2c"  # CEA-608
        for start, end, codes in ((0, 200, nothing), (200, 700, pop_on), (700, 1000, erase)):
            packet = av.Packet(b"".join(b"\xfc" + with_parity(codes[at : at + 2]) for at in range(0, len(codes), 2)))
            packet.stream, packet.time_base = captions, MILLISECOND
            packet.pts, packet.dts, packet.duration = start, start, end - start
            container.mux(packet)
    assert cues(copied(path)) == [(0.2, 0.7, "Hi")]


def test_a_subtitle_track_with_no_lines_harms_no_other(film):
    def silence(container):
        container.add_stream_from_template(container.streams[-1])

    output = copied(film((SRT, {}, 0), prepare=silence))
    assert (cues(output, 0), cues(output, 1), len(read_video(output))) == (CUES, [], 10)
