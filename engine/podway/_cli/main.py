"""The ``podway`` command. Commands import what they need as they run, so that help comes at once."""

import importlib
import sys
from typing import Annotated

import typer

import podway
from podway._cli import add, appraise, assign, check, design, export, new, riders, simulate, size, study, sweep
from podway._cli.groups import with_shared_options

cli = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

Host = Annotated[str, typer.Option(help="The address to listen on.")]
Port = Annotated[int | None, typer.Option(min=1, max=65535, help="The default is the first free one from 8501.")]
NoBrowser = Annotated[bool, typer.Option("--no-browser", help="Do not open a browser.")]


@cli.callback(invoke_without_command=True)
def _podway(context: typer.Context, host: Host = "127.0.0.1", port: Port = None, no_browser: NoBrowser = False) -> None:
    """Design Personal Rapid Transit networks. With no command, this opens the app."""
    if context.invoked_subcommand is None:
        app(host, port, no_browser)


def app(host: Host = "127.0.0.1", port: Port = None, no_browser: NoBrowser = False) -> None:
    """Open the app."""
    # The one place where the library reaches for the app, and only by name.
    importlib.import_module("podway_app._launcher").launch(host, port, open_browser=not no_browser)


cli.command()(with_shared_options(app))
cli.command(cls=study.StudyCommand)(with_shared_options(study.study))
for command in (
    new.new,
    add.add,
    riders.site,
    riders.riders,
    assign.assign,
    check.check,
    simulate.simulate,
    design.design,
    design.layout,
    size.size,
    appraise.appraise,
    sweep.sweep,
    export.export,
):
    cli.command()(with_shared_options(command))


def main() -> None:
    """Run the command line. An error that Podway can name is one message, and exit status 2."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a console may lack the letters of a street's name
    try:
        cli(prog_name="podway")
    except Exception as error:
        if not isinstance(error, podway.PodwayError):  # looked up only now, as it loads NumPy
            raise
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
