"""taphcv app"""

from contextlib import suppress
from typing import Annotated

import typer

import taphcv


def app(
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="The port; 0 picks a free one.")
    ] = 8765,
    browser: Annotated[bool, typer.Option(help="Open the app in a web browser.")] = True,
) -> None:
    """Start the web app, on this computer only."""
    import webbrowser
    from threading import Thread

    from taphcv.app.server import HOST, listen, serve

    with listen(port) as listener, suppress(KeyboardInterrupt):
        typer.echo("Starting the engine. The first time, this takes about 15 s.", err=True)
        taphcv.run(agents=10_000, replicates=2)  # so that the first preview does not wait for it
        address = f"http://{HOST}:{listener.getsockname()[1]}"
        typer.echo(f"The app is at {address}. Press Ctrl+C to stop it.")
        if browser:  # in a thread, because a text-mode browser would block
            Thread(target=webbrowser.open, args=[address], daemon=True).start()
        serve(listener)
