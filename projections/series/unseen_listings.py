"""Whether a name that the tables do not show live on a day may have been listed then, where no source would show it."""

from datetime import date

from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import DAY, FIRST_DAY, LONGEST_LIFE
from contract_lifecycle.domain.model.identifiers.symbols import Kind
from contract_lifecycle.domain.outcome.causes import FIRST_SEEN
from contract_lifecycle.language.catalogue import english
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.journal.daily_files import whole_report_days


def doubt(
    t: Tables, name: Name, on: date, month: str | None, earlier: date | None, later: date | None
) -> Message | None:
    """Return why the name may have been live on the day after all, or None if nothing suggests that.

    `earlier` and `later` are the name's nearest live days before and after the day.
    """
    if on < FIRST_DAY or name.is_series or (month and not (later and later - LONGEST_LIFE <= on)):
        return None
    suspended = _kinds_inferred_suspended(t, name, on)
    first_seen = _kinds_first_seen(t, name, later) if later else set()
    if not suspended and not first_seen:
        return None
    # One report that lacks the name is enough if nothing ever shows it again. Otherwise the report must be the day's.
    day = t.calendar.on_or_after(on)
    deciding_days = day_sets.between(earlier + DAY, day) if earlier and not later else day_sets.only(day)
    unreported = {kind for kind, days in whole_report_days.of(t).items() if not days & deciding_days}
    if suspended & unreported:
        return Message("its new listings were suspended, and no daily report shows how long that lasted")
    if first_seen & unreported:
        return Message("a source shows it on {day}, and none says when it was listed", day=later)
    return None


def _kinds_inferred_suspended(t: Tables, name: Name, on: date) -> set[Kind]:
    """Return the kinds of product that were under an inferred suspension on the name's last live day up to `on`."""
    where, values = name.where()
    sql = f"""
        SELECT DISTINCT kind FROM spans
        WHERE {where} AND inferred AND NOT new_listings AND coalesce(ended, 'expired') = 'expired'
            AND (SELECT min(max(valid_to), ?) FROM spans WHERE {where} AND valid_from <= ?)
                BETWEEN valid_from AND valid_to"""
    return {kind for (kind,) in t.db.execute(sql, [*values, str(on), *values, str(on)])}


def _kinds_first_seen(t: Tables, name: Name, day: date) -> set[Kind]:
    """Return the kinds of the name's series that a source first showed on the day, and that may be older."""
    where, values = name.where()
    sql = f"""
        SELECT DISTINCT kind FROM stream_entries JOIN stream_summaries USING (underlying, summary)
        WHERE {where} AND date = ? AND what = ?"""
    return {kind for (kind,) in t.db.execute(sql, [*values, str(day), english(FIRST_SEEN)])}
