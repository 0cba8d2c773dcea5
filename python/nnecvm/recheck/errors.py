"""Why a certificate is not accepted."""

# What reading a malformed file raises.
MALFORMED = (OSError, ValueError, RecursionError)


class NotProved(Exception):
    """The file is well formed, but its claim does not follow."""


class MissingTool(Exception):
    """A program or a library is not installed, or cannot work. The text says what to do."""


def require(holds: bool, cause: str) -> None:
    if not holds:
        raise NotProved(cause)
