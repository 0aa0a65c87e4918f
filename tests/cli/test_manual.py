"""The manual's commands, examples and links."""

import re
import shutil
from pathlib import Path

import cv2
import pytest
from PIL import Image

import stylecam as package
from stylecam.style.builtin import PAINTINGS
from tests.media.footage import make_video, read_video
from tests.methods.network.models import negative, saved
from tests.pictures import difference, portrait, shifted, terrain

ROOT = Path(__file__).parents[2]
PAGES = {
    path: path.read_text("utf-8")
    for path in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("tools/**/*.md")])
}
BLOCKS = [block for text in PAGES.values() for block in re.findall(r"```(\w*)\n(.*?)```", text, re.DOTALL)]


def scripts_in(block):
    """Each command alone, or all together where a `cd` or `learn` ties them. The studio has tests of its own."""
    lines = [line.split("#")[0].split() for line in block.replace("\\\n", "").splitlines()]
    lines = [" ".join(words) for words in lines if words[:1] in (["stylecam"], ["cd"]) and "studio" not in words]
    return ["; ".join(lines)] if any(line.startswith(("cd ", "stylecam learn ")) for line in lines) else lines


ALL_SCRIPTS = sorted({script for kind, block in BLOCKS for script in scripts_in(block)})
SCRIPTS = [script for script in ALL_SCRIPTS if "stylecam learn " not in script]


@pytest.fixture(scope="module")
def belongings(tmp_path_factory):
    """The files that the manual supposes its reader to have."""
    folder, ground = tmp_path_factory.mktemp("reader"), terrain(160, 120)
    pictures = {"me.jpg": portrait(), "faces/one.jpg": portrait(), "street.jpg": ground, "keys/0.png": 255 - ground}
    pictures |= {f"frames/{step}.png": shifted(ground, step, 0) for step in range(3)}
    pictures |= dict.fromkeys(["painting.png", "source_tone.png", "source_parts.png"], terrain(96, 96, 1))
    pictures |= dict.fromkeys(["target_tone.png", "target_parts.png", "mask.png"], ground)
    pictures["me-painted.png"] = 255 - portrait()
    for name, picture in pictures.items():
        (folder / name).parent.mkdir(exist_ok=True)
        Image.fromarray(picture).save(folder / name)
    for name, painting in (("portrait.jpg", "pere-tanguy"), ("my-painting.jpg", "harvest")):
        Image.open(PAINTINGS[painting].path).convert("RGB").save(folder / name)
    for name, picture in (("talk.mp4", cv2.resize(portrait(), (218, 256))), ("street.mp4", ground)):
        make_video(folder / name, [shifted(picture, step, 0) for step in range(3)])
    saved(negative(0, 255), folder / "mosaic.onnx")
    return folder


@pytest.fixture
def home(belongings, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(belongings, tmp_path, dirs_exist_ok=True))
    return tmp_path


@pytest.mark.parametrize("script", SCRIPTS)
def test_a_command_runs_and_writes_what_it_names(script, home, stylecam, museum, monkeypatch, request):
    museum.add(125249, "The Large Plane Trees")
    if "nearest" in script:
        request.getfixturevalue("vgg")
    if "--style 125249" in script:
        stylecam("styles --get 125249")
    for program, *words in map(str.split, script.split("; ")):
        if program == "cd":
            monkeypatch.chdir(words[0])
            continue
        if not words or words[0] == "live" or words[0].startswith("--"):
            words += ["--frames", "2", "--size", "256x256"]
        run = stylecam(" ".join(words))
        assert run.status == 0, run.said
        for flag in {"-o", "-output", "--record"} & set(words):
            assert Path(words[words.index(flag) + 1]).exists()


def test_the_way_to_a_learned_look_can_be_followed(home, stylecam):
    """Briefly, and by a quick method: of two like options, the last counts."""
    pytest.importorskip("torch")
    briefly = {
        "dataset": "--method strokes --size 128x128 --split 1,0,0 --workers 1",
        "learn": "--steps 2",
        "live": "--frames 2 --size 256x256",
    }
    lines = [line.split(" ", 1)[1] for script in ALL_SCRIPTS if script not in SCRIPTS for line in script.split("; ")]
    for line in lines:
        run = stylecam(f"{line} {briefly[line.split()[0]]}")
        assert run.status == 0, run.said
    assert read_video(next(home.glob("stylecam-*.mp4")))


def test_the_python_examples_run(home):
    examples = [block for kind, block in BLOCKS if kind == "python" and "import stylecam" in block]
    assert examples
    for example in examples:
        names = {"frames": [portrait()] * 2}
        exec(example, names)
        assert difference(names["picture"], portrait()) > 10
        assert names["painted"].shape == portrait().shape
        assert read_video(home / "painted.mp4")


def test_the_python_page_lists_the_whole_api_and_no_more():
    assert sorted(re.findall(r"^\| `(\w+)[(`]", PAGES[ROOT / "docs/python.md"], re.MULTILINE)) == package.__all__


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (page.parent / file).resolve() if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", PAGES[target.absolute()], re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


NOT_IN_THE_CLONE = re.compile(
    r"""[/~.](?!ci/)                                  # a system's, a user's, or what start.py makes
    | \w+://
    | (pairs|train|val|test|extras|styles)/           # a dataset's
    | (paintings|album|painted-over)/                 # the studio's
    | DIR/                                            # the benchmarks' footage and scorers
    | timm/                                           # a model's name
    """,
    re.VERBOSE,
)


def paths_in(page):
    """Whatever in backticks has a slash or ends in .py, and what its commands name in the clone's folders."""
    text = PAGES[page]
    spans = re.findall(r"`([^`]+)`", re.sub(r"```.*?```", "", text, flags=re.DOTALL))
    alone = [span for span in spans if re.fullmatch(r"\S*/\S*|\S+\.py", span) and not NOT_IN_THE_CLONE.match(span)]
    commands = re.findall(r"(?<![\w/.-])(?:\./)?((?:stylecam|tests|tools|docs|\.ci)/[\w/.-]*\w)", text)
    modules = [f"{name.replace('.', '/')}.py" for name in re.findall(r"-m ((?:tests|tools)\.[\w.]+)", text)]
    return {*alone, *commands, *modules}


def is_in_the_clone(path):
    """A path is from the root or from the package. A bare name is of a module in the folder under discussion."""
    patterns = [f"stylecam/{path}"] if "/" in path else [f"stylecam/**/{path}", f"tools/**/{path}"]
    return (ROOT / path).exists() or any(any(ROOT.glob(each)) for each in patterns)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_the_paths_that_a_page_names_exist(page):
    assert sorted(path for path in paths_in(page) if not is_in_the_clone(path)) == []


def test_the_readme_installs_by_the_line_that_ci_tries():
    line = re.search(r"^uv tool install .* git\+URL$", PAGES[ROOT / "docs/install.md"], re.MULTILINE)[0]
    assert line in PAGES[ROOT / "README.md"]
