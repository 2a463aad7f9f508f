"""The parameters that many queries take."""

from contract_lifecycle.queries.common.declaration import Parameter

NAME = Parameter(
    "name",
    (
        "What to ask about: an underlying's code (2886) or short name, a prefix (CL), a symbol (CL1) or one contract "
        "(CL1L3). Default: every underlying."
    ),
)
SYMBOL = Parameter(
    "symbol",
    "The contract's symbol, such as CDF, or a contract code that includes the month, such as CDFL3.",
    required=True,
)
MONTH = Parameter("month", "The delivery month, such as 202312. Leave it out after a contract code such as CDFL3.")
ON = Parameter("on", "The day to answer for. Default: today in Taipei.", flag="on", takes="day")
FROM = Parameter("start", "The first day of the period.", flag="from", takes="day")
TO = Parameter("end", "The last day of the period.", flag="to", takes="day")
