import podway


def test_the_area_is_four_numbers_with_commas(run, tmp_path):
    command = ("new", "--sample", "grid", "-o", tmp_path / "part.podway", "--area")
    assert "--area takes four numbers" in run(*command, "0;0;1;1").err
    assert run(*command, "-0.001,-0.001,0.015,0.012").code == 0
    assert len(podway.load(tmp_path / "part.podway").network.nodes) == 5 * 4
