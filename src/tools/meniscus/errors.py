"""What the package raises when it cannot do as it is asked."""


class Error(Exception):
    """Its text is for the user, and names the cause."""


class UnknownName(Error, KeyError):
    """There is no such column or field."""

    def __str__(self) -> str:
        return str(self.args[0])  # KeyError would quote it
