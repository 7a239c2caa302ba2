"""Run the command in a fork of a process that has already imported everything, which saves most of its time.

`python warm.py SOCKET` serves until its input closes. `python -S warm.py SOCKET -- ARGUMENTS` stands in for the
command: it hands over its streams, folder and environment, and exits with the command's status.
"""

import _socket  # the module socket itself takes as long to import as all the rest of a client
import marshal
import os
import sys

LIBRARIES = "scipy.signal scipy.io scipy.ndimage scipy.spatial skfem.models matplotlib.backends.backend_svg"
CRASHED = 70


def call(address, arguments):
    connection = _socket.socket(_socket.AF_UNIX, _socket.SOCK_STREAM)
    connection.connect(address)
    streams = b"".join(number.to_bytes(4, sys.byteorder) for number in range(3))
    connection.sendmsg([b"."], [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, streams)])
    connection.sendall(marshal.dumps((arguments, os.getcwd(), dict(os.environ))))
    return (connection.recv(1) or [CRASHED])[0]


def answer(connection):
    import socket

    from synth.terminal.main import main

    for number, stream in enumerate(socket.recv_fds(connection, 1, 3)[1]):
        os.dup2(stream, number)
        os.close(stream)
    arguments, folder, environment = marshal.load(connection.makefile("rb"))
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv = ["synth", *arguments]
    streams = [os.fdopen(number, mode, closefd=False) for number, mode in enumerate("rww")]
    sys.stdin, sys.stdout, sys.stderr = sys.__stdin__, sys.__stdout__, sys.__stderr__ = streams
    try:
        main()
    except SystemExit as stop:
        sys.stdout.flush()
        sys.stderr.flush()
        connection.sendall(bytes([stop.code or 0]))


def serve(address):
    import gc
    import pkgutil
    import select
    import socket
    import traceback
    from contextlib import suppress
    from importlib import import_module

    import synth

    own = [each.name for each in pkgutil.walk_packages(synth.__path__, "synth.") if "__main__" not in each.name]
    for name in [*own, *LIBRARIES.split()]:
        import_module(name)
    gc.freeze()
    listener = socket.socket(socket.AF_UNIX)
    listener.bind(address)
    listener.listen(64)
    os.write(1, b"ready\n")
    while listener in select.select([listener, sys.stdin], [], [])[0]:
        with listener.accept()[0] as connection:
            if not os.fork():
                try:
                    answer(connection)
                except BaseException:
                    traceback.print_exc()
                os._exit(0)
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass


if __name__ == "__main__":
    sys.exit(call(sys.argv[1], sys.argv[3:]) if sys.argv[2:] else serve(sys.argv[1]))
