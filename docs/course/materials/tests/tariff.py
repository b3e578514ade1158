"""The fines as the town council set them: the oracle for `lending.fines.fine_for`."""

CENTS_A_DAY = {"adult": 20, "senior": 10, "child": 5, "staff": 0}


def fine_due(days_late, category):
    return min(500, max(0, days_late - 3) * CENTS_A_DAY[category])
