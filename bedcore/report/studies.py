"""A study of estimators, as a report."""

from html import escape

from bedcore.arrays import Array
from bedcore.report import amounts
from bedcore.report.charts import study_charts
from bedcore.report.report import Report, Table
from bedcore.results.study import Row

QUESTION = "Which estimator should I trust?"


def study_report(rows: list[Row], random: Array | None = None) -> Report:
    """Its words and its table are of the largest budget.

    `random` holds the EIGs of any random designs.
    """
    frame = study_charts.frame_of(rows)
    summary = study_charts.summary(frame)
    samples = summary["samples"].max()
    last = summary[summary["samples"] == samples].set_index("estimator")
    closest = escape(str(last["error"].idxmin()))
    furthest = escape(str(last["error"].idxmax()))
    least = amounts.nats(last["error"].min())
    most = amounts.nats(last["error"].max())
    headline = f"With {samples:,} samples, <b>{closest}</b> is {least} off."
    details = []
    if len(last) > 1:
        headline = (
            f"With {samples:,} samples, <b>{closest}</b> reads closest: {least} off, where "
            f"{furthest} is {most} off."
        )
        spread = amounts.nats(last["true_eig"].max() - last["true_eig"].min())
        details.append(f"The designs they pick differ by at most {spread}.")
    cells = [
        {
            "Short name": str(name),
            "Error": amounts.nats(row["error"]),
            "Time": f"{row['seconds']:.2f}\u00a0s",
        }
        for name, row in last.iterrows()
    ]
    figures = [
        study_charts.readings(frame),
        study_charts.designs(frame, random),
        study_charts.costs(frame),
    ]
    figures[0].legend |= study_charts.legend(frame)
    return Report(
        QUESTION,
        headline,
        details,
        tables=[Table(f"With {samples:,} samples", cells)],
        figures=figures,
    )
