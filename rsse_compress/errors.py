"""The exceptions raised for bad input. Each message is one line that names the cause."""


class RSSEError(Exception):
    """Base of every failure on bad input."""


class OptionError(RSSEError, ValueError):
    """The options are invalid, cannot go together, or ask for too much work."""


class InputError(RSSEError):
    """The data to compress cannot be read as symbols."""


class ContainerError(RSSEError):
    """The container is foreign, truncated or damaged."""


class UnsupportedError(ContainerError):
    """The container is intact, but uses a version or feature that this release does not know."""


class OutputLimitError(RSSEError):
    """The output would be larger than the caller allows."""


class RSSEWarning(UserWarning):
    """The input is of a kind that errors will probably ruin."""
