"""This module infers the rates of change sets without a record from those that have one."""

# So many recorded change sets count for as much as the assumption that they replace.
ASSUMPTION_WORTH_CHANGE_SETS = 5.0
RATE_WORTH_DEFECTS = 2.0


def trust_in(records: int) -> float:
    """Return the weight, from 0 to 1, that so many records get against an assumption.

    It goes by their number, since one change set may be odd however large it is.
    """
    return records / (records + ASSUMPTION_WORTH_CHANGE_SETS)


def pooled_rate(defects: float, lines: float, records: int, assumed: float) -> float:
    """Return the defects made a line (N/S), between the records' rate and the assumed one.

    It is their weighted geometric mean. The records get one more change set at the assumed rate, so
    that records with no defect do not give 0.
    """
    extra = max(lines / max(records, 1), RATE_WORTH_DEFECTS / assumed)
    own = (defects + assumed * extra) / (lines + extra)
    return float(assumed * (own / assumed) ** trust_in(records))


def pooled_share(part: float, whole: float, records: int, assumed: float) -> float:
    """Return a share of the defects, such as D/N, between the records' and the assumed one."""
    own = (part + assumed * RATE_WORTH_DEFECTS) / (whole + RATE_WORTH_DEFECTS)
    return assumed + trust_in(records) * (own - assumed)
