"""The tests that `pytest --quick` runs, which are some of every layer; and those that wait for `--thorough`."""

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
    "kernels/test_last_pass.py",
    "kernels/test_strokes.py",
    "kernels/test_synthesis.py",
    "kernels/cuda/test_commands.py",  # which has the doctor's
    "media/test_cameras.py",
    "media/test_images.py",
    "media/test_picture_kinds.py",
    "system",
    "released/test_api.py",
    "released/test_commands.py",
]
# They compile the kernels once more, wait on a browser, or go through much footage.
THOROUGH = (
    "kernels/test_vectors.py::test_a_kernel_holds_vector_instructions",
    "kernels/cuda/test_parity.py::test_address_sanitizer_finds_nothing",
    "media/test_video_kinds.py::test_ten_minutes_at_29_97",
    "methods/facestyle/test_museum_portraits.py",
    "methods/nearest/test_nearest.py::test_the_oddest",
    "methods/network/test_network.py::test_the_command_paints_live",
    "cli/test_manual.py::test_the_way_to_a_learned_look",
    "cli/test_network.py::test_a_dataset_knows",
    "methods/strokes/test_streams.py::test_marks_are_as_crisp",
    "offline/video/test_compositing.py::test_a_layer_from_a_painting_over",
    "realtime/test_examples.py::test_the_webrtc_example_paints_a_file",
    "realtime/test_steering.py::test_an_update_gives",
    "realtime/test_steering.py::test_finer_paint",
    "realtime/test_steering.py::test_warming_up",
    "realtime/test_steering.py::test_without_waiting",
    "studio/test_browser_camera.py::test_a_link_that_seemed_slow",
    "studio/test_browser_camera.py::test_a_video_that_is_paused",
    "studio/test_files.py::test_a_queued_job_has_its_own_copy",
    "studio/test_firefox.py",
    "studio/test_notices.py",
    "studio/test_real_engine.py::test_the_tiles_lose",
    "style/test_sitter.py::test_every_painted_drawn_or_sculpted_portrait",
    "style/test_sitter.py::test_no_landscape_or_texture",
    "tools/test_benchmarks.py::test_speed_is_of_the_sample",
)


def quick_tests():
    return [str(TESTS / each) for each in QUICK]
