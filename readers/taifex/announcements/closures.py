"""The grammar of the titles that close the market for whole days because of a typhoon."""

import re
from datetime import date

from contract_lifecycle.domain.model.calendar import days_between
from contract_lifecycle.readers.taifex.announcements import days
from contract_lifecycle.readers.taifex.announcements.days import COUNT, DAY, NotReadError

_MARKET = "(?:本公司|[臺台]灣期貨交易所|期交所)(?:(?:期貨)?(?:集中)?(?:交易)?市場)?|(?:期貨)?集中交易市場|期貨市場"
_LENGTH = f"(?:{COUNT})[日天]"
_CLOSURE = re.compile(
    rf"(?:公告:?)?(?:因應?|受)(?:[輕中強][度烈])?(?:\w{{0,5}}颱風|颱風\w{{1,5}}?)(?:來襲|侵襲|影響)?,?"
    rf"(?:(?:{_MARKET})於?)?(?P<days>{DAY}(?:[及、與至]{DAY}){{0,6}}),?(?:{_MARKET})?(?:全日)?休市(?P<length>{_LENGTH})?"
    rf"(?:\(包?含一般交易時段[及與]盤後交易時段\))?(?:,店頭集中結算業務暫停營業(?:{_LENGTH})?)?(?:,敬?請查照)?"
)
# The sentences after the first tell what is put off to a later day. One that speaks of trading may qualify the closure.
_PUT_OFF = re.compile("順延|遞延|延至|延後至|^敬?請查照$")
_QUALIFIES = re.compile("休市|開市|開盤|照常|正常|恢復|更正|取消|撤銷|暫停交易|停止交易|加掛|上市|是否|另行")
_CONDITIONAL = re.compile("[如若倘]|可能|預計")


def read(title: str, announced: date) -> list[date]:
    """Return the days on which the title says that the market is closed, or raise NotReadError."""
    first, *others = title.rstrip("。.").split("。")
    if not (closure := _CLOSURE.fullmatch(first)) or _CONDITIONAL.search(first):
        raise NotReadError
    if any(not _PUT_OFF.search(sentence) or _QUALIFIES.search(sentence) for sentence in others):
        raise NotReadError
    closed: list[date] = []
    for joint, text in re.findall(f"(至?)({DAY})", closure["days"]):
        day = days.stated_day(text, announced, closed[-1] if closed else None)
        if closed and day <= closed[-1]:
            raise NotReadError
        between = list(days_between(closed[-1], day))[1:-1] if joint else []
        closed += [*(other for other in between if other.weekday() < 5), day]
    if closure["length"] and days.count(closure["length"][:-1]) != len(closed):
        raise NotReadError
    # A closure is decided the evening before, so a day much later is a misprint.
    if (closed[-1] - announced).days > 7:
        raise NotReadError
    return closed
