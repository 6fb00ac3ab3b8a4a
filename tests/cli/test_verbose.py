import re

import typer.main

from podway._cli.main import cli


def test_verbose_logs_the_file_and_the_solve_and_leaves_the_output_alone(run, sample_file):
    verbose = run("assign", sample_file, "--json", "--verbose")
    assert f"Read {sample_file}" in verbose.err
    assert "Solving with" in verbose.err
    logged = re.search(r"Assignment solved by .*: objective (\S+), bound (\S+), \S+ s", verbose.err)
    assert logged.groups() == (f"{verbose.json['objective']:.8g}", f"{verbose.json['lower_bound']:.8g}")

    silent = run("assign", sample_file, "--json")
    assert not re.search("Read |Solving with|solved by", silent.err)


def test_every_command_takes_verbose():
    for command in typer.main.get_command(cli).commands.values():
        assert ["--verbose"] in [each.opts for each in command.params]
