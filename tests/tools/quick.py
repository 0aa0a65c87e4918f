"""The tests that `pytest --quick` runs: some of every layer, and about 50 seconds in all."""

from pathlib import Path

TESTS = Path(__file__).parents[1]
QUICK = [
    "test_layout.py",
    "cli/test_bad_input.py",
    "cli/test_methods.py",
    "cli/test_video.py",
    "cli/test_wct.py",
    "studio/test_command.py",
    "studio/test_guard.py",
    "realtime/test_controls.py",
    "realtime/test_governor.py",
    "realtime/test_switcher.py",
    "offline/dataset/test_methods.py",
    "methods/patches/test_patches.py",
    "methods/wct/test_transform.py",
    "engine",
    "guides",
    "style/test_cache.py",
    "style/test_painting.py",
    "perception/test_faces.py",
    "perception/test_flow.py",
    "models",
    "kernels/test_follow.py",
    "kernels/test_patches.py",
    "kernels/test_render.py",
    "kernels/test_repair.py",
    "kernels/test_strokes_draw.py",
    "kernels/test_strokes_mend.py",
    "kernels/test_synthesis.py",
    "kernels/cuda/test_commands.py",  # which has the doctor's
    "media/test_cameras.py",
    "media/test_images.py",
    "media/test_picture_kinds.py",
    "system",
    "released/test_api.py",
    "released/test_commands.py",
]


def quick_tests():
    return [str(TESTS / each) for each in QUICK]
