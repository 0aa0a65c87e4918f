from stylecam.realtime import controls


def test_two_runs_in_one_second_get_a_name_each_and_an_unused_one_leaves_no_file(tmp_path, monkeypatch):
    at_exit = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(controls, "dated_name", lambda suffix: f"noon{suffix}")
    monkeypatch.setattr(controls.atexit, "register", lambda *call: at_exit.append(call))
    first, second = controls.dated_path(".mp4"), controls.dated_path(".mp4")
    assert (first.name, second.name) == ("noon.mp4", "noon-2.mp4")
    second.write_bytes(b"a recording")
    for function, path in at_exit:
        function(path)
    assert [path.name for path in tmp_path.iterdir()] == ["noon-2.mp4"]
