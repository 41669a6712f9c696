"""The simulation kernel: blocks of paths side by side, step by step, without the GIL.

Every loop over `lane` has a fixed length and no branches, so that the compiler vectorises it. Lanes
meet only in sums over finished paths, so a path's result does not depend on its neighbours.

This module is compiled for each instruction set, so it leaves what it can to _core.pyx. It has no
memoryviews and takes no keywords, and a class that Python does not make has a C `init`.
"""

cimport cython
from cpython.object cimport PyObject

from irsdc._core cimport (BOOL, FLOAT, LANES, UINT32, YEARS_PER_PASS, Array, Draws,
                          MarketRules, Members, Outputs, Recording, Rules, Tickets, Utility,
                          blocks_for, reading, require, scratch, writing, zeros)

include "_kernel/math/lanes.pxi"
include "_kernel/math/moving_sum.pxi"
include "_kernel/math/power_mean.pxi"
include "_kernel/math/random.pxi"
include "_kernel/math/sobol.pxi"
include "_kernel/math/draws.pxi"
include "_kernel/entry.pxi"
include "_kernel/feed.pxi"
# setup.py writes this file, which includes every file of _kernel/markets.
include "markets.pxi"
include "_kernel/ledgers/ledger.pxi"
include "_kernel/ledgers/passes.pxi"
include "_kernel/ledgers/rights.pxi"
include "_kernel/ledgers/floating_rights.pxi"
include "_kernel/ledgers/equal_cohorts.pxi"
include "_kernel/ledgers/equal_pensions.pxi"
include "_kernel/ledgers/unequal_cohorts.pxi"
include "_kernel/designs/design.pxi"
include "_kernel/designs/indexation.pxi"
include "_kernel/designs/corridor.pxi"
include "_kernel/designs/sustainable_increase.pxi"
include "_kernel/designs/rule_rows.pxi"
include "_kernel/designs/rule.pxi"
include "_kernel/utility.pxi"
include "_kernel/lifetimes.pxi"
include "_kernel/tallies.pxi"
include "_kernel/transfers.pxi"
include "_kernel/simulation.pxi"
include "_kernel/fund.pxi"
include "_kernel/savers.pxi"
include "_kernel/ageing_savers.pxi"
