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

from recapture.analyses import arguments
from recapture.analyses.arguments import PathLike
from recapture.browser.actions import UPLOAD_BYTES
from recapture.browser.guard import OwnOriginOnly
from recapture.browser.server import create_app
from recapture.browser.store import Store
from recapture.errors import InputError
from recapture.messages import _, in_this_voice

_USUAL_PORT = 8987


def _listen(port: int | None) -> socket.socket:
    """Without a port from the user, the usual one, or any that is free."""
    for number in (_USUAL_PORT, 0) if port is None else (port,):
        with suppress(OSError):
            return socket.create_server(("127.0.0.1", number))
    raise InputError(
        _("Port {port} is in use or not allowed. Choose another with {setting:port}, or leave that out.", port=port)
    )


def app(*, port: int | None = None, no_browser: bool = False, folder: PathLike | None = None) -> None:
    """Run the browser app, on this machine only, until Ctrl-C is pressed.

    Parameters
    ----------
    port : int, optional
        The port to listen on. By default 8987 or, if that is in use, any that is free.
    no_browser : bool, default False
        Print the address, and do not open a browser.
    folder : path, optional
        Where typed data are kept. By default, among your own application data.

    Examples
    --------
    >>> import recapture as rc
    >>> rc.app(no_browser=True)  # doctest: +SKIP
    """
    store = Store(Path(folder or platformdirs.user_data_dir("recapture", appauthor=False)).expanduser())
    with _listen(None if port is None else arguments.whole(port, "port", 0, 65535)) as listener:
        number = listener.getsockname()[1]
        address = f"http://127.0.0.1:{number}/"
        # Files travel as base 64, a third longer than they are.
        config = uvicorn.Config(
            OwnOriginOnly(create_app(store), number),
            log_level="warning",
            ws_max_size=UPLOAD_BYTES * 3 // 2,
            timeout_graceful_shutdown=1,
        )
        print(
            _("recapture is running at {address}", address=address),
            _("Typed data are kept in {folder}", folder=os.fspath(store.folder)),
            _("Press Ctrl-C to stop."),
            sep="\n",
            file=sys.stderr,
            flush=True,
        )
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        # A notebook already runs an event loop on the main thread, so the server gets a thread of its own.
        server = uvicorn.Server(config)
        thread = threading.Thread(target=in_this_voice(server.run), args=([listener],), daemon=True)
        thread.start()
        with suppress(KeyboardInterrupt):
            while thread.is_alive():
                thread.join(0.3)
        server.should_exit = True
        thread.join(3)
