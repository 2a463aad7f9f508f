import re

import catalogue
import pytest
from helpers import ROOT
from manual_glossary import glossary_rows

# For each thing: what its English matches, its one Chinese term, and the other terms that must not creep in.
TERMS = [
    (r"(?<!continuous )series\b", "序列", "系列"),
    ("Taipei", "臺北", "台北"),
    (r"prefix(?:es)?\b", "英文代碼", "前綴 字首"),
    ("daily report", "每日交易行情", "每日行情 日報"),
    ("list of underlyings", "交易標的清單", "標的列表"),
    ("open problem", "待處理", "未解決"),
    ("listings (?:are |were )?suspended", "停止加掛", "暫停加掛"),
    ("news halt", "暫停交易", ""),
    ("successor", "存續公司", "存續標的"),
    ("payment day", "最後繳款日", "繳款截止"),
    ("subscription price", "認購價", "認股價"),
    ("deliverable", "約定標的物", "交割標的"),
    ("equity adjustment", "權益數調整", ""),
    ("lifecycle event", "生命週期事件", "生命周期"),
    ("digest", "摘要值", ""),
    ("sign-off", "簽核", "簽署"),
    ("restatement", "簽核後異動", "重編"),
    ("estimated", "估算", "推估"),
    ("provisional", "暫定", ""),
    ("disputed", "爭議", ""),
    ("retraction", "撤回", ""),
    ("workbook", "活頁簿", "工作簿"),
    (None, "事件", "事實"),
    (None, "契約", "合約"),
    (None, "比例", "比率"),
    (None, "代號變更", "更名"),
    (None, "部位檔", "部位表"),
    (None, "新臺幣", "新台幣"),
    (None, "發布", "發佈"),
    (None, "資料", "數據"),
]
MESSAGES = [(message.id, message.string) for message in catalogue.read("lifecycle") if message.id]


def running_text(english):
    return re.sub(r"\{.*?\}|`.*?`|--[\w-]+|Example: .*", "", english)


@pytest.mark.parametrize(("pattern", "chinese", "others"), TERMS, ids=[row[0] or row[1] for row in TERMS])
def test_one_thing_has_one_chinese_term(pattern, chinese, others):
    assert [text for _, text in MESSAGES if any(other in text for other in others.split())] == [], f"write {chinese}"
    if pattern:
        about_it = [(en, zh) for en, zh in MESSAGES if re.search(rf"\b{pattern}", running_text(en), re.IGNORECASE)]
        assert about_it and [(en, zh) for en, zh in about_it if chinese not in zh] == []


def test_the_chinese_readme_uses_the_same_terms():
    readme = (ROOT / "README.zh-TW.md").read_text("utf-8")
    assert [other for _, _, others in TERMS for other in others.split() if other in readme] == []


def test_the_glossary_gives_the_same_terms():
    given = " ".join(" ".join((*row.chinese, row.meaning)) for row in glossary_rows())
    assert [chinese for _, chinese, _ in TERMS if chinese not in given] == []
    assert [other for _, _, others in TERMS for other in others.split() if other in given] == []
