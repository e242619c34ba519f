"""Users' text, made safe to print."""


def as_text(value: object, limit: int | None = None) -> str:
    """A user's text with whatever a terminal would act on escaped, cut to `limit` characters."""
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(value))
    return text if limit is None or len(text) <= limit else text[: limit - 1] + "…"
