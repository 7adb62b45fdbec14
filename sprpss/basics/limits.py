"""The largest inputs that are accepted. docs/reference/formats.md lists them for users."""

FILE_BYTES = 256 * 2**20
# What a workbook or a page unpacks to, with every repeat of a cell.
UNPACKED_BYTES = 2**30
TABLE_ROWS = 5_000_000
TABLE_COLUMNS = 16_384
TABLE_CELLS = 50_000_000
AISLES = 10_000
BLOCKS = 100

# The state space takes no more blocks, and no more positions of an order in one sub-aisle or corridor.
STATE_SPACE_BLOCKS = 5
SUB_AISLE_POSITIONS = 10_000

ENDS = 1_000
CLOSED_STRETCHES = 20_000
GRAPH_NODES = 200_000
GRAPH_EDGES = 1_000_000
STOCK_ROWS = 2_000_000
ORDER_LINES = 100_000
# STOCK_ROWS * QUANTITY fits a 64-bit integer, so compiled code can add up supplies.
QUANTITY = 10**12
COORDINATE = 10**9
# For a tour, a pick or a unit.
HANDLING_SECONDS = 10**6
PICKERS = 10_000
DEFAULT_MEMORY_MIB = 2048
# What Python holds with Numba and the compiled solver loaded.
RESIDENT_MIB = 256


def working_bytes(memory_limit: float) -> int:
    """What a solver's own arrays may take, so that the whole process stays within a limit in MiB where it can."""
    return int(max(memory_limit - RESIDENT_MIB, memory_limit / 4) * 2**20)
