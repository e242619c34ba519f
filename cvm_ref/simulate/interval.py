"""How far a rate can be from the share of trials that showed it."""

from scipy.special import betainccinv, betaincinv  # scipy.stats takes a second to import.


def interval(events: int, n: int, alpha: float) -> tuple[float, float]:
    """The Clopper–Pearson interval, which misses the true rate with probability ≤ alpha."""
    low = betaincinv(events, n - events + 1, alpha / 2) if events else 0
    high = betainccinv(events + 1, n - events, alpha / 2) if events < n else 1
    return float(low), float(high)
