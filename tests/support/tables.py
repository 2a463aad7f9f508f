"""Short, made-up files in the exchanges' layouts."""

import json


def underlyings(*products, dated="2024年4月1日"):
    """Each product is `prefix code kinds shares`, where kinds are among F, O and W."""
    rows = [
        "●標的證券資訊",
        '"股票期貨、\n選擇權\n商品代碼",證券代號,標的證券簡稱,是否為標的,,,標準型證券股數/受益權單位',
        ",,,股票期貨,股票選擇權,股票選擇權週契約,",
    ]
    for prefix, code, kinds, shares in map(str.split, products):
        rows.append(",".join([prefix, code, "範例", *("●" * (kind in kinds) for kind in "FOW"), shares]))
    return "\n".join([*rows, f"註：最新更新(生效)日期：{dated}。" * bool(dated)])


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
    """A reply of TPEx's site. Cells have spaces between."""
    table = {"totalCount": len(rows), "fields": columns.split(), "data": [row.split() for row in rows]}
    return json.dumps({"date": period, "tables": [table], "stat": "ok"})


def tpex_results(on, period):
    columns = "除權息日期 代號 權/息 現金股利 每仟股無償配股 按持股比例仟股認購"
    return titled(period, columns, f"{on} 1234 除息 1.5 0 0")


def tpex_resumption(details, **cells):
    packed = "".join(f"<tr><th>{k}:</th><td>{v}</td></tr>" for k, v in {"停止買賣日期": "113/04/25", **details}.items())
    return web_table(恢復買賣日期="1130506", 股票代號="1234", 最後交易日之收盤價格="9", **cells, 詳細資料=packed)


def report(on, options=False, session="一般", **symbols):
    strike = ("履約價,", "50,") if options else ("", "")
    rows = [f"{on},{s},{m}  ,{strike[1]}30,5,{session}," for s, months in symbols.items() for m in months.split()]
    return "\n".join([f"交易日期,契約,到期月份(週別),{strike[0]}結算價,未沖銷契約數,交易時段", *rows])


def ticks(*rows):
    """Each row is `date symbol month time`."""
    return "\n".join(
        ["成交日期,商品代號,到期月份(週別),成交時間,成交價格 ", *(",".join([*r.split(), "30"]) for r in rows)]
    )
