"""How a container is refused."""


class Damaged(ValueError):
    """The container breaks the specification."""


class Unsupported(Damaged):
    """The container uses a number that version 1 does not define."""


def require(condition: object, cause: str) -> None:
    if not condition:
        raise Damaged(cause)
