"""The largest inputs that are accepted. docs/formats.md lists them for users."""

FILE_BYTES = 256 * 2**20
AISLES = 10_000
BLOCKS = 100
STATE_SPACE_BLOCKS = 5
SUB_AISLE_POSITIONS = 10_000
ENDS = 1_000
GRAPH_NODES = 200_000
GRAPH_EDGES = 1_000_000
STOCK_ROWS = 2_000_000
ORDER_LINES = 100_000
# STOCK_ROWS * QUANTITY fits a 64-bit integer, so compiled code can add up supplies.
QUANTITY = 10**12
COORDINATE = 10**9
DEFAULT_MEMORY_MIB = 2048
