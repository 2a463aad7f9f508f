"""The parameters that many queries take."""

from contract_lifecycle.queries.common.declaration import Parameter

NAME = Parameter("name", "An underlying's code or name, a prefix, a symbol or a contract. Default: everything.")
SYMBOL = Parameter("symbol", "The contract's symbol, or its whole code such as CDFL3.", required=True)
MONTH = Parameter("month", "The contract month. It is not needed if `symbol` is a code such as CDFL3.")
ON = Parameter("on", "The day. Default: today in Taipei.", flag="on", takes="day")
FROM = Parameter("start", "The first day.", flag="from", takes="day")
TO = Parameter("end", "The last day.", flag="to", takes="day")
