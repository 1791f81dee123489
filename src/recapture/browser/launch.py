"""Starting the app on this machine's loopback address."""

import os
import socket
import sys
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

import platformdirs
import uvicorn

from recapture import languages
from recapture.analyses import arguments
from recapture.analyses.arguments import Language, PathLike
from recapture.browser.desk import Desk
from recapture.browser.guard import OwnUserOnly, Tokens
from recapture.browser.keeping import drafts
from recapture.browser.keeping.store import Store
from recapture.browser.server import create_app
from recapture.browser.shortcut import put_on_desktop
from recapture.errors import InputError
from recapture.messages import _, in_this_voice, speaking

_USUAL_PORT = 8987


def _listen(port: int | None) -> socket.socket:
    """Without a port from the user, the usual one, or any that is free."""
    for number in (_USUAL_PORT, 0) if port is None else (port,):
        with suppress(OSError):
            return socket.create_server(("127.0.0.1", number))
    raise InputError(
        _("Port {port} is in use or not allowed. Choose another with {setting:port}, or leave that out.", port=port)
    )


def _say(*lines: str) -> None:
    print(*lines, sep="\n", file=sys.stderr, flush=True)


def _serve(store: Store, port: int | None, no_browser: bool, language: str | None) -> None:
    desk, tokens = Desk(store, drafts.migrate(store)), Tokens()
    with _listen(port) as listener:
        number = listener.getsockname()[1]
        address = f"http://127.0.0.1:{number}/?token="
        guarded = OwnUserOnly(create_app(desk, language), number, tokens)
        server = uvicorn.Server(uvicorn.Config(guarded, log_level="warning", ws="none", timeout_graceful_shutdown=1))
        _say(
            _("recapture is running at {address}", address=address + tokens.printed),
            _("Studies are kept in {folder}", folder=os.fspath(store.folder)),
            _("Press Ctrl-C to stop."),
        )
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=(address + tokens.opened,), daemon=True).start()
        # A notebook already runs an event loop on the main thread, so the server gets a thread of its own.
        thread = threading.Thread(target=in_this_voice(server.run), args=([listener],), daemon=True)
        thread.start()
        with suppress(KeyboardInterrupt):
            while thread.is_alive():
                thread.join(0.3)
        server.should_exit = True
        thread.join(3)


def app(
    *,
    port: int | None = None,
    no_browser: bool = False,
    folder: PathLike | None = None,
    shortcut: bool = False,
    language: Language | None = None,
) -> None:
    """Run the browser app, on this machine only, until Ctrl-C is pressed.

    Parameters
    ----------
    port : int, optional
        The port to listen on. By default 8987 or, if that is in use, any that is free.
    no_browser : bool, default False
        Print the address, and do not open a browser.
    folder : path, optional
        Where studies are kept. By default, among your own application data.
    shortcut : bool, default False
        Do not run the app, but put a launcher on the desktop that runs it with these options.
    language : {"en", "fr", "el"}, optional
        The language until another is chosen on the page. By default RECAPTURE_LANGUAGE's, or else the browser's.

    Examples
    --------
    >>> import recapture as rc
    >>> rc.app(no_browser=True)  # doctest: +SKIP
    """
    with speaking(language=(asked := languages.asked_for(language))):
        port = None if port is None else arguments.whole(port, "port", 0, 65535)
        place = Path(folder or platformdirs.user_data_dir("recapture", appauthor=False)).expanduser().absolute()
        if not shortcut:
            return _serve(Store(place), port, no_browser, asked)
        options = [] if port is None else ["--port", str(port)]
        options += ["--folder", os.fspath(place)] if folder else []
        options += ["--no-browser"] if no_browser else []
        options += ["--language", asked] if asked else []
        _say(_("Double-click {path} to start the app.", path=put_on_desktop(options)))
