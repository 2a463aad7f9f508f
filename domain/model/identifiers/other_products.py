"""The symbols of TAIFEX's products that are not on a stock or an ETF, such as TX."""

import re

# The symbols of products on indices, currencies, gold and oil. They have to be listed, because they look just like the
# symbols of stock products. The first pattern has the prefixes that TAIFEX keeps for them, and the second adds brokers'
# own spellings, which TAIFEX could yet give to a stock.
RESERVED_SYMBOL = re.compile(
    "TX|MTX|TMF|TE|ZEF|TF|ZFF|XIF|GTF|G2F|E4F|BTF|SOF|SHF|M1F|TJF|UDF|SPF|UNF|SXF|F1F|GDF|TGF|BRF|RHF|RTF|XAF|XBF|XEF"
    "|XJF|TXO|TEO|TFO|TGO|TX[F1-5UVXYZ]"
)
OTHER_PRODUCT = re.compile(f"{RESERVED_SYMBOL.pattern}|MXF|EXF|FXF|MX[1-5UVXYZ]")
