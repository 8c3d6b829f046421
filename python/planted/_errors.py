"""The exceptions. Failures of the file system are Python's own `OSError`."""


class Error(Exception):
    """The base of this package's exceptions."""


class InvalidInputError(Error, ValueError):
    """The input is malformed or impossible. The command exits with 2."""


class LimitError(Error, ValueError):
    """The input is past a stated limit. The command exits with 2."""


class RefutedError(Error):
    """The answer is no: no such space, or shares with no edge. The command exits with 1."""


class UndecidedError(Error):
    """The method cannot reach the instance, and nothing is proved. The command exits with 3."""


class TimedOutError(UndecidedError):
    """The timeout passed before an answer was found."""
