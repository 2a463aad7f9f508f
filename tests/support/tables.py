"""Short, made-up files in the exchanges' layouts."""

import json
from datetime import date, timedelta


def underlyings(*products, dated="2024年4月1日"):
    """TAIFEX's list of underlyings. Each product is `prefix code kinds shares`, where kinds are among F, O and W."""
    rows = [
        "●標的證券資訊",
        '"股票期貨、\n選擇權\n商品代碼",證券代號,標的證券簡稱,是否為標的,,,標準型證券股數/受益權單位',
        ",,,股票期貨,股票選擇權,股票選擇權週契約,",
    ]
    for prefix, code, kinds, shares in map(str.split, products):
        rows.append(",".join([prefix, code, "範例", *("●" if kind in kinds else "" for kind in "FOW"), shares]))
    return "\n".join([*rows, f"註：最新更新(生效)日期：{dated}。" if dated else ""])


def api_list(*symbols, code="1234"):
    return json.dumps([{"Contract": symbol, "StockCode": code, "StockName": "範例"} for symbol in symbols])


def contract_adj(action, cash="0", stock="0", on="20240506"):
    row = {"AdjustmentDate": on, "CashDividend(CapitalRepayment)NTD/share": cash, "Contact": "EX"}
    return json.dumps([row | {"CorporateAction": action, "StockDividend": stock, "StockId": "1234"}])


def adjusted_info(symbol, months, shares="2000", rights_value="0", on="20240510"):
    header = "日期,商品代碼,標的證券代號,約定標的物證券股數,"
    header += "約定標的物配發之現金股利,約定標的物優先參與現金增資之相當價值,存續到期月份"
    return f"{header}\n{on},{symbol},1234,{shares},0,{rights_value},{months.replace(' ', '、')}\n"


def twse(kind, on="1130506", code="1234", **terms):
    blank = dict.fromkeys(["StockDividendRatio", "SubscriptionRatio", "CashDividend", "StockHoldingRatio"], "")
    return json.dumps([{"Date": on, "Code": code, "Exdividend": kind} | blank | terms])


def tpex_preview(kind, **terms):
    zeros = dict.fromkeys(["StockDividendRatio", "CashDividend", "SubscribedProRataInThousandShares"], "0.00")
    row = {"ExRrightsExDividendDate": "1130506", "SecuritiesCompanyCode": "1234", "ExRrightsExDividend": kind}
    return json.dumps([row | zeros | terms])


def web_table(**cells):
    return json.dumps({"tables": [{"fields": list(cells), "data": [list(cells.values())]}], "stat": "ok"})


def titled(period, columns, *rows):
    """A reply of TPEx's site, from rows whose cells are separated by spaces."""
    table = {"totalCount": len(rows), "fields": columns.split(), "data": [row.split() for row in rows]}
    return json.dumps({"date": period, "tables": [table], "stat": "ok"})


def tpex_results(on, period):
    columns = "除權息日期 代號 權/息 現金股利 每仟股無償配股 按持股比例仟股認購"
    return titled(period, columns, f"{on} 1234 除息 1.5 0 0")


def tpex_resumption(details, **cells):
    packed = "".join(f"<tr><th>{k}:</th><td>{v}</td></tr>" for k, v in {"停止買賣日期": "113/04/25", **details}.items())
    return web_table(恢復買賣日期="1130506", 股票代號="1234", 最後交易日之收盤價格="9", **cells, 詳細資料=packed)


def report(on, options=False, session="一般", flag="", **symbols):
    strike = ("履約價,", "50,") if options else ("", "")
    rows = [f"{on},{s},{m}  ,{strike[1]}30,5,{session},{flag}" for s, months in symbols.items() for m in months.split()]
    header = f"交易日期,契約,到期月份(週別),{strike[0]}結算價,未沖銷契約數,交易時段"
    return "\n".join([header + (",是否因訊息面暫停交易" if flag else ""), *rows])


def ticks(*rows):
    """TAIFEX's file of ticks, from rows of `date symbol month time`."""
    return "\n".join(
        ["成交日期,商品代號,到期月份(週別),成交時間,成交價格 ", *(",".join([*r.split(), "30"]) for r in rows)]
    )


def twse_reply(columns, *rows, **about):
    """A reply of TWSE's site, from rows whose cells are separated by bars."""
    data = [row.split("|") for row in rows]
    return json.dumps({"stat": "OK", "fields": columns.split("|"), "data": data} | about, ensure_ascii=False)


def results(*rows, **about):
    """TWSE's results, from rows of `date|code|close|ex-rights price|權值+息值|權/息|price before rights`."""
    columns = "資料日期|股票代號|除權息前收盤價|除權息參考價|權值+息值|權/息|減除股利參考價"
    return twse_reply(columns, *rows, **about)


def detail(cash="0", bonus="0", rights="0", price="0", offered="0", to_holders="0", code="1234"):
    columns = "股票代號|(每股配發現金股利)除息|A. 按普通股股東持股比例每千股無償配股|C. (有償) 現金增資|每股認購金額"
    row = f"{code}  |{cash} 元／股|{bonus} 股|{offered} 股|{price} 元／股|{to_holders} 股|{rights} 股"
    return twse_reply(f"{columns}| c. 原股東認購|按股東持股比例每千股認購", row)


def reductions(*rows, **about):
    return twse_reply("恢復買賣日期|股票代號|停止買賣前收盤價格|恢復買賣參考價|減資原因|詳細資料", *rows, **about)


def reduction_detail(halted, shares, refund="0", dividend="0"):
    columns = "股票代號：|停止買賣日期：|每壹仟股換發新股票：|每股退還股款：|原股每股配發現金股利："
    return twse_reply(columns, f"1234  |{halted}|{shares} 股|{refund} 元/股|{dividend} 元/股")


def par_values(*rows, **about):
    return twse_reply("恢復買賣日期|股票代號|停止買賣前收盤價格|恢復買賣參考價|詳細資料", *rows, **about)


def news_halts(*rows, **about):
    return twse_reply("證券代號|暫停交易日期|暫停交易時間|恢復交易日期|恢復交易時間", *rows, **about)


def traded_days(month, *numbers):
    return twse_reply("日期|成交金額|發行量加權股價指數", *(f"{month}/{number:02}|9|9" for number in numbers))


def closes(month, *rows, code="1234"):
    return twse_reply("日期|成交股數|收盤價", *rows, title=f"{month} {code} 範例           各日成交資訊")


def settlements(*rows):
    """TAIFEX's final settlements, from rows of `symbol code date month price value`."""
    lines = ["商品代號 標的證券代號 到期日 契約月份 最後結算價 約定標的物價值", *(rows or ["查無資料"])]
    cells = "".join(f"<tr><td>{'</td><td>'.join(line.split())}</td></tr>" for line in lines)
    return f"<html><body><h2>最後結算價</h2><table>{cells}</table></body></html>"


def final_prices(*rows):
    """The final prices of TAIFEX's API, from rows of `symbol date month price`."""
    keys = ("Contract", "TheFinalSettlementDay", "ContractDeliveryMonth", "TheFinalSettlementPrice")
    return json.dumps([dict(zip(keys, row.split(), strict=True)) | {"ContractName": "範例期貨"} for row in rows])


def position_limits(*rows, name="範例"):
    """TAIFEX's position limits, from rows of `prefix code kinds limit`, where kinds are among F and O.

    `limit` is an individual's, or - for none. An institution's is three times that, and a market maker's 7.5 times.
    """
    traders = {"Individual": 2, "Institution/Proprietary": 6, "MarketMaker": 15}
    return json.dumps(
        [
            {"Contract": prefix, "StockCode": code, "StockName": name, "Tier": "1"}
            | {"StockFuturesFlag": "NY"["F" in kinds], "StockOptionsFlag": "NY"["O" in kinds]}
            | {trader: limit if limit == "-" else str(int(limit) * halves // 2) for trader, halves in traders.items()}
            for prefix, code, kinds, limit in map(str.split, rows)
        ]
    )


def twse_delistings(*rows):
    data = [row.split("|") for row in rows]
    return json.dumps(
        {"status": "ok", "fields": ["終止上市日期", "公司名稱", "上市編號"], "data": data, "total": len(data)}
    )


def tpex_delistings(*rows, total=None):
    fields, data = (
        ["股票代號", "公司名稱", "終止上櫃日期", "終止上櫃原因"],
        [[*row.split("|"), "依業務規則"] for row in rows],
    )
    return json.dumps({"tables": [{"fields": fields, "data": data, "totalCount": total or len(data)}], "stat": "ok"})


def whole_results(start, end, *rows, code=9000):
    """TWSE's titled results for a period, with the given rows among other companies' of every few days."""
    first, last = date.fromisoformat(start), date.fromisoformat(end)
    days = {first + timedelta(number) for number in range(0, (last - first).days, 4)} | {last}
    others = (f"{roc(day)}|{code + n}|50|49|1|息|49" for n, day in enumerate(sorted(days)))
    return results(*sorted([*rows, *others]), title=f"{roc(first)} 至 {roc(last)} 除權除息計算結果表")


def roc(day, separator="/"):
    return separator.join((str(day.year - 1911), f"{day:%m}", f"{day:%d}"))
