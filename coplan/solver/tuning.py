"""Every tuned number of the solver, with its reason. Shares are of a product's typical quantity, price or revenue.

None of them can make a bound false, apart from the tolerances of the arithmetic. The rest trade speed for quality.
"""

# ---- Arithmetic -------------------------------------------------------------------------------------------------

TINY = 1e-100  # stands in for 0 under a division
HUGE = 1e90  # stands in for infinity, where differences must stay numbers
LAST_DIGITS = 1e-13  # the error of a short sum
NO_ROOM = 1e-12  # a variable whose limits are this close is a constant
HAIR = 1e-10
ROUNDING = 1e-9  # the error of a long calculation
ROUNDING_IN_A_ROW = 1e-8
NOISE_IN_QUANTITY = 1e-8  # a solver's quantity below this is 0
NOISE_IN_PRICE = 1e-8  # and its price this near to a limit is at it
NOISE_IN_SCALE = 3e-9  # money below this share of a period's revenue is a rounding error,
NOISE_IN_PROFIT = 1e-6  # unless it is more than this share of the profit
BOUND_TOLERANCE = 3e-5  # a bound further than this below a plan's profit is false. HiGHS's own tolerance is 1e-6
NEARLY_WHOLE = 1e-4  # a solver's count of batches this near to a whole number is that number
MOST_SCALE_PER_PROFIT = 30  # so that this tolerance is never more than about the default gap
SLIVER = 1e-6  # the easing of a limit that shows the worth of one more unit
SLIVER_OF_BUDGET = 1e-5
LEAD_AMONG_EQUALS = 0.1  # in noise: by how much a plan must beat the best
LEAD_OF_SETTLED = 100  # and by how much a settled plan may trail one that is not

# ---- Ranges -----------------------------------------------------------------------------------------------------

RANGE_SLACK = 1.1  # ranges are this much wider than need be, so that no best plan lies on their edge
FAR_BELOW_COST = 0.25
ENDLESS_SPEND = 1e60
BREAK_EVEN_LIFTS = (1e-4, 1e10, 1000)  # first, last and count, as multiples of α
PROHIBITIVE = 1e5  # times a product's typical price: a cost above it was typed for "never"
NEGLIGIBLE_SALES = 1e-6  # of the most that could be sold: no guide to the product's size
NOTABLE_LIMIT = 1e-4  # a limit that costs less than this is not worth a planner's time

# ---- Which steps are taken, by the products × periods of a part -------------------------------------------------

SMALL_CELLS = 20  # up to this the outer approximation needs no help, and numba is not loaded
BRANCHING_CELLS = 600  # beyond this, branching barely moves the bound
LARGE_CELLS = 300  # beyond this a master is too slow to help
LARGE_CELLS_AT_GIVEN_PRICES = 3000  # as it then needs no cuts
SLOW_PRIMAL_CELLS = 5000  # beyond this a quick plan is worth making before the primal's
MOST_EASED_CELLS = 3000  # up to this, shadow prices get a primal of their own
ROUNDS_BEFORE_MASTER = 3  # of dives and branching, each with more effort than the last
CELLS_PER_EXTRA_ROUND = 60  # the larger the master, the later it is the better bet
EFFORT_GROWTH = 2
FIRST_WINDOWS = 4  # pairs of dives in the first round
FIRST_NODES = 30
CUTOFF_SHARE_OF_GAP = 0.98  # a little is kept in hand for rounding
FAR_TO_GO = 100  # times the gap asked for
RESPONSE_SHARE_OF_GAP = 0.01  # what the proof of the best responses may cost

# ---- Parts, threads and time ------------------------------------------------------------------------------------

MOST_PARTS = 24  # each has a thread
MOST_LONE_PARTS = 8  # for the products that share nothing with any other
MOST_CORES = 4  # more would only wait for Python's lock
TURN = 0.02  # the work between two looks at whose turn it is
URGENCY_WITHOUT_PLAN = 100  # how many times slower a part ages
MOST_URGENCY = 40.0  # with a plan, it is the part's gap over the one asked for, within these limits
LEAST_URGENCY = 0.1
OVERRUN_SECONDS = 0.6  # past the time limit, to find a first plan or to finish the last
POLL_SECONDS = 0.02
LONGEST_WAIT_SECONDS = 0.2
NEWS_SECONDS = 0.1  # between reports of progress, when there is some
HEARTBEAT_SECONDS = 0.5  # and when there is none
SWITCH_SECONDS = 2e-4
COMPILE_POLL_SECONDS = 0.05
COMPILE_PULSE_SECONDS = 1.0  # between the signs of life of the process that compiles
LONGEST_SILENCE_SECONDS = 15  # after which it is taken to have died
SEARCH_AFTER_COMPILE_SECONDS = 15

# Work is counted in seconds of a nominal, slow computer. Only the ratios matter.
WORK_PER_PASS = 1e-3
WORK_PER_STAGE = 1e-5  # of the dynamic program, for one band and period
WORK_OF_DECIDED = 0.6  # a stage takes this much of that, and 1 more if its setup is open
WORK_PER_REVENUE_CELL = 5e-6
WORK_PER_INTERIOR_STEP = 1e-3
WORK_PER_INTERIOR_CELL = 2e-6
WORK_PER_RUN_PERIOD = 5e-4
WORK_PER_ARC = 6e-8
WORK_PER_NODE_AND_ROW = 2e-6
NODES_IN_A_ROOT = 50
LONGEST_BATCH = 0.2  # of work between two looks at the clock
WORTH_A_THREAD = 0.005

# ---- Best responses ---------------------------------------------------------------------------------------------

SAFELY_CONCAVE = 0.99  # of the strength of advertising at which the closed form divides by 0
BOLDEST_LEAP = 0.95  # the slowest convergence that the local search extrapolates
SOFTNESS_OF_ADVERTISING = 0.1  # it adds little to a cell, so a choice about it is rounded over less
MOST_PRICE_SPLITS = 61
MOST_RANGES_PER_CELL = 16  # with the spare ones, a limit on memory
SPARE_RANGES = 2000
SPLIT_NEAR_BEST = 0.15  # a range that ends at the best price is split this near to it
DEAREST_DOLLAR = 1e7  # θ
LEAST_MARGIN = 0.1  # of the price, for spacing cuts and knots

# ---- The decomposition ------------------------------------------------------------------------------------------

# Revenue is drawn by lines whose slopes are this share of the price apart. It is too high by about spacing² / 15.
ROUGHEST_SPACING = 0.12  # for greedy plans
ROUGH_SPACING = 0.04  # for prices and dives
SPACING_SHARE_OF_GAP = 0.6  # for proofs, times the square root of the gap
FINEST_SPACING = 0.008
CLOSE_COSTS = (-1.0, 1.5)  # the range of that grid, about the cheapest cost
SPACING_BELOW_COST = 2  # times as wide: a unit is worth less than its cost only where stock must be cleared
FAR_COSTS = (-30, -3, -1.5, 1.6, 2.0, 2.5, 3.3, 4.5, 7, 12, 30, 300, 1e5)
RESPONSE_PER_SPACING = 0.05  # the precision of φ, over spacing²
REVENUE_BLOCK_CELLS = 2000  # drawn at a time, to stay in the cache
BAND_KNOTS = (0.003, 0.009, 0.017, 0.028, 0.045, 0.07, 0.12, 0.25, 0.6)  # to each side of a likely constant price

# By how much the worth of stock may be raised in each period. Time goes with one over its square root.
GREEDY_PRECISION = 3e-3
PRECISION_PER_SETUP = 0.05  # for prices and dives: of the setup cost, within the next limits
ROUGH_PRECISIONS = (1e-4, 1e-3)
PRECISION_SHARE_OF_GAP = 0.1  # for proofs
FINEST_PRECISION = 1e-6
HAIR_WITH_LOCKS = 3e-7  # locks pasted from a result may miss a limit by nearly as much as the audit allows
SLACK_PER_HAIR = 0.02

TYPICAL_SETUP_RATE = 0.25  # for the first guess at the prices of capacity
DEAREST_FIRST_PRICE = 2
FIRST_PRICE_STEPS = 8
DOLLAR_STEPS = 12

FIRST_STEPS = 6  # of the bundle method: enough for a greedy plan within a few percent
ROOT_STEPS = 25  # enough to come within about 0.02% of the best bound
LATER_STEPS = 10  # after the revenue is drawn anew
ROOT_SHARE_OF_GAP = 0.03  # a step that promises less is not taken
FIRST_PROMISE = 0.3
FIRST_BOLDNESS = 0.05
BOLDER = 1.6  # after a step that kept its promise
MEEKER = 0.75  # after one that went wrong by more than it promised
BOLDEST = 100
MEEKEST = 1e-4
GOOD_FALL = 0.6  # of what was promised
FINE_STEP = 0.15  # a lot multiple below this share of a period's sales is left to rounding, which then costs little
FEWEST_PLACES = 10  # for plans of one product
PLACES_PER_DUAL = 4  # more, for each dual that falls to its share
MOST_PLACES = 60
LONGEST_IDLE = 5  # rounds, after which a plan with no weight is forgotten
MOST_BLEND_SWEEPS = 100
BLEND_SHARE_OF_PROMISE = 0.05
OVER_RELAXATION = 1.5

NODE_STEPS = 5
TREE_BOLDNESS = 4  # times the root's: prices must move further once setups are decided
NODE_SHARE_OF_GAP = 0.05
NODES_PER_DIVE = 10
LEAST_DOUBT = 0.01  # a split that leaves less weight than this on one side is not made
SETUP_SPLITS = 2  # tried at each node. More cost more time than they saved
PRICE_SPLITS = 1
LOT_SPLITS = 1

# ---- Finding plans ----------------------------------------------------------------------------------------------

LEAST_CARRYING = 1e-3  # for the cycle of staggered setups, where holding is free
NEEDS_ONLY = 3  # times a unit's revenue: capacity so dear that a product takes only what it must
GREEDY_PRICES = (1.0, 1.05, 1.5)  # times the likely constant price: a higher one may be needed to serve all demand
GREEDY_BOLDNESS = 0.15
NEARLY_FULL = 0.9  # beyond this share of regular time, a greedy lot is charged for overtime
NEARLY_CLOSED = 1.5  # times the gap asked for: a finer proof alone may close it
ROUNDING_REACH = 1  # steps beyond the two nearest multiples that a lot may be rounded to
ROUNDING_BOLDNESS = 0.3
SPARE_FOR_ROUNDING = (0.0, 0.015, 0.05, 0.15)  # of the capacity, tried in turn where no sales can yield
NOTABLE_ROUNDING_LOSS = 0.004  # of the profit, which suggests that capacity was left idle
YIELDING_SHARE = 0.02  # of a lot of any size, which may give way to the rounding of others
POOR_GAP = 0.025  # of a greedy plan, which a hasty dive should then better
HASTY_PACE = 0.35  # the share of the remaining load that a dive decides at each step
DIVE_PACE = 0.1
WINDOW_PACE = 0.15
LEAST_COUNT_PER_PACE = 0.3  # of all the products, so that the small ones at the end do not go one by one
SIZE_OF_LEAST_LOT = 0.25  # a small product with large lots is as hard to fit in as a larger one
DIVE_BLEND_PRECISION = 1e-3
WINDOW_SHARE = 1 / 3  # of the periods. Freeing all of them, or only some products, gained less
SHORTEST_WINDOW = 5
WINDOW_STEPS = 3
WINDOW_BOLDNESS = (1, 40)  # times the root's, by chance: where one product fills a line, prices must swing far
SIZE_NOISE = 0.5  # varies the order of each dive

NEIGHBOURHOOD_SETUPS = 48  # so many take a MILP about a tenth of a second
NEIGHBOURHOOD_NODES = 300
NEIGHBOURHOOD_PERIODS = (5, 9)
NEIGHBOURHOOD_NOISE = 0.7
NEIGHBOURHOOD_SHARE_OF_GAP = 0.1
NEIGHBOURHOOD_CHAIN = 3  # searched one after another, before the two threads compare plans
NEIGHBOURHOOD_PATIENCE = 3  # rounds for each full LARGE_CELLS, and again if there is far to go
LEAST_FLIP_COST = 0.1  # of a setup's cost, so that chance still has a say among the cheapest

MOST_REPAIRS = 7
URGENT_GAIN = 30  # times a lot's revenue: only a broken limit explains so much
PREFERENCE_FOR_LATER = 1e-3
REPAIRS_IN_A_PERIOD = 0.05  # of the products
LEAST_SHARE_IN_TIME = 0.1  # a lot after the last strained sale may still serve a stock limit
MOST_PRICE_REPAIRS = 3
REPAIRS_AT_ROUNDED_PRICES = 2
SPARE_FOR_PRICE_POINTS = (0.005, 0.02, 0.06)  # of the capacity, tried in turn where no sales may be lost
REPAIR_STRIDE = 0.01  # of a price: a smaller move is not worth the cost of a change, or a slow primal
RELIEF_PER_BREACH = 1.5  # some of a move is lost to the other rules of prices

# ---- The primal -------------------------------------------------------------------------------------------------

MOST_MRA_CELLS = 20  # beyond this the interior-point method is the faster
MOST_MRA_SWEEPS = 60
MOST_BUDGET_STEPS = 50
BREACH = 1e4  # the cost of breaking a limit, in typical prices
BREACH_MARGIN = 10  # between one cost and another that must always outweigh it
FIRST_BARRIER = 0.02
NEAR_BARRIER = 1e-4  # for a start that should stay by its local optimum
START_MARGIN = 0.5  # from each limit, times the square root of the barrier
MOST_INTERIOR_STEPS = 90
FINAL_BARRIER = 1e-11
FINAL_RESIDUAL = 1e-10
FINAL_IMBALANCE = 1e-8
NEARLY_CONVERGED = 1e4  # times those three: still well within the audit's tolerance
BARRIER_PER_IMBALANCE = 0.01  # the barrier waits for the curvature to settle
STEP_TO_BOUNDARY = 0.995
LEAST_STIFFNESS = 1e-9  # these three keep the normal equations from being singular
DIAGONAL_BOOST = 1e-14
LEAST_DIAGONAL = 1e-16
CROWDED_ROW = 1200  # variables: from about there, ordering the rows takes longer than padding them costs
DENSE_ROW = 12  # times the square root of the rows: safely above the 10 at which AMD takes a row for dense
MOST_PADDED_ROWS = 120  # the padding costs their square
NOTABLE_LOST_SHARE = 0.02  # of sales, at which revenue is taken to be straight in the price
LEAST_CURVATURE = 0.05  # the shares that remain, where revenue has none or bends the wrong way
LEAST_LIFT_CURVATURE = 0.2

# ---- The outer approximation ------------------------------------------------------------------------------------

MASTER_SHARE_OF_GAP = 0.25  # the rest is left for its cuts
FINAL_MASTER_SHARE_OF_GAP = 0.95
SMALL_MASTER_CELLS = 100
CUT_SHARE_OF_GAP = 1e-3
FIRST_CUTS = (-0.3, -0.1, -0.03, 0.03, 0.1, 0.25, 0.5)  # about the known cost, as shares of the margin
WIDE_CUTS = (0.0, 0.5, 1.0, 1.5, 2.0)  # above the cheapest cost
FIRST_TANGENT_SALES = (0.8, 1.0, 1.2)  # times those of the known plan
FIRST_TANGENT_SPENDS = (0.4, 1.0, 2.5)
DEAREST_FIRST_CUT = 10
STEEPEST_CUT = 1e3  # a steeper one would spoil the scaling
TANGENT_DOLLARS = (1e-3, 1e6)
LEAST_TANGENT_SALES = 1e-5
LEAST_TANGENT_SPEND = 1e-7
SAME_UNIT_WORTH = 1e-7
SAME_DOLLAR_WORTH = 1e-6
DEAREST_UNPAID_DOLLAR = 1e3
STUBBORN_EXCESS = 0.3  # of a cell's excess revenue: if a new cut leaves more, the cell needs knots
FIRST_KNOTS = (0.02, 0.06, 0.15, 0.4, 0.9)  # about the known price, as shares of the margin
CROWDED_KNOTS = (0.1, 0.25, 0.5, 1.0, 2.0, 3.5)  # these are also times the square root of the gap
FAR_KNOTS = (2, 10)  # times the last finite one
CLOSEST_KNOTS = 1e-5
FIRST_SQUARE_TANGENTS = 7
SQUARE_KNOT_SPREAD = 3
NEGLIGIBLE_WEIGHT = 1e-7
FIRST_LIFTS = (0.01, 1, 12)  # first, last and count, as shares of the largest
NEAR_LIFTS = (0.8, 0.93, 1.08, 1.25)  # times a known one
SHARED_PRICE_LIFTS = 3
SAME_LIFT = 1e-4
NEGLIGIBLE_LIFT = 1e-6

# ---- Tied prices ------------------------------------------------------------------------------------------------

NEARLY_FREE = 1e-7  # of today's price: a lower one eases the index by less than the audit can tell
FLOODED_MARKET = 1e4  # times today's volume: no plan is taken to sell more, just to meet the index
OPEN_TOP = 50  # times a likely price: a wider range would spoil the scaling
DRIED_UP_MARKET = 1e-7  # of the volume at a likely price
BEYOND_THE_TOP = (1, 3, 10, 100, 1e4)  # times an open top
SELLING_SLACK = 1e-6  # a price this near to one that sells enough may still pass the audit
LEAST_PAID_CHANGE = 2e-5  # a smaller change in a wish is a solver's noise
NEAR_THE_INDEX = 1e-3  # with price points, an index this near to its maximum is held back by it
MOST_INDEX_CUTS = 30
CUT_PER_EXCESS = 2  # so that about half of the prices that can take any value are cut
LEAST_PRICE_BEND = 0.2  # of −f′, where profit is straight in the price or bends the wrong way
CROSS_CURVATURE = 0.15  # of what would be sure to keep the primal's steps from overshooting
PATIENT_INTERIOR_STEPS = 60  # after these, tied prices are brought to rest
PERIODS_PER_COPY = 13  # a price that a large family feels for longer makes the primal's equations dense
LARGEST_QUICK_FAMILY = 4
STIFFENING = 1.5
FINEST_WHOLE_STEP = 1e-5
PREFERENCE_SHARE_OF_GAP = 0.05
MOST_FIRST_POINTS = 16  # with no more price points than this, each is a knot from the start
MOST_FIRST_KNOTS = 12
FIRST_KNOT_ERROR = 0.002  # of a cell's best profit: a stretch that may overrate it by more is halved,
ERROR_PER_SHORTFALL = 0.15  # unless this share of what it lacks of the best makes up for that
KNOT_SPEND_TANGENTS = (0.2, 0.6, 1, 1.6, 4)  # times the latest spend
LOWEST_FAR_KNOT = 0.05  # of the highest price
FIRST_PRICE_KNOTS = (0.03,)  # to each side of the known price
NEAR_PRICE_KNOTS = (0.5,)  # and of a plan's, times the square root of the gap
FIRST_TIED_CUTS = (-0.05, 0.0, 0.05)  # about the known prices
FAMILY_KNOTS = (5e-4, 3, 36)  # first, last and count, to each side of the middle of a box
FAMILY_SHARE_OF_GAP = 0.05
MOST_BOX_SPLITS = 30
MOST_BOXES_PER_PERIOD = 40
STAKE_OF_IDLING = 0.3  # of the price: what a product that sells nothing can make of a shift that it does not need
WORK_PER_FAMILY_CELL = 2e-3

FEW_TIED_CELLS = 40  # up to this, the master gives a good plan by itself
MANY_TIED_CELLS = 2000  # beyond this a plan at the first good prices is worth making before a careful one
MOST_CELLS_WITH_BANDS_AND_BATCHES = 100  # beyond this, first prices are chosen as if lots could have any size
FIRST_TIED_ROUNDS = 6
INDEX_STRIDE = 5  # times the revenue: so that the index answers to its price about as a load does
ROUGH_PRICE_SPACING = 0.025  # between knots, as a share of the price. Revenue is too high by about its square
PLAN_PRICE_SPACING = 0.015
KNOTS_PER_SPACING = 0.45  # for proofs, times the spacing of the lines that draw a free price's revenue
MOST_NEAR_KNOTS = 40
KNOT_GROWTH = 1.3  # of each stretch over the last, away from the likely prices
MOST_FAR_KNOTS = 40
WIDEST_LOG_STRETCH = 0.7
BEYOND_THE_GUIDE = 2  # evenly spaced knots, to each side of the likely prices
KNOTS_IN_A_BAND = 1.5
MOST_NEAR_BANDS = 12
BAND_GROWTH = 1.6
TRIED_PRICE_SPACING = 0.012
MOST_TRIED_PRICES = 8
LIKELY_STOCK = 1.25  # times the highest in the plans so far
STOCK_MEMORY = 0.9
TOLERANCE_PER_HOLDING = 1.0  # beyond that, so that the error is no more than the extra stock costs to hold
MOST_SHARED_STAKE = 10  # times a product's own revenue
SLIDING_PERIODS = 3  # by which one pass may move a change of price
SHIFT_TANGENTS = (-1, -0.35, -0.1, 0, 0.1, 0.35, 1)  # about the likely shift, as shares of its range
SPEND_TANGENTS = (0.01, 0.1, 0.3, 0.55, 0.75, 1, 1.3, 1.8, 3, 10, 100)  # times the likely spend
LIKELY_SPEND = 0.01  # of revenue, where none seems to pay
PLANS_IN_AN_OUTLOOK = 3
TIED_DIVE_BOLDNESS = 0.25
MOST_REOPENINGS = 3  # of one product's setups in a dive
PRICE_PACE = 0.2
ROOM_FOR_CONCAVITY = (1.03, 1.6)  # times the least charge on a shift. The last that works is taken
SHIFT_ROUNDS = 30  # of the search for the multipliers of cross effects,
SHIFT_PATIENCE = 3  # which ends when this many rounds
LEAST_SHIFT_GAIN = 0.03  # gain less than this share of the gap
SHIFT_BOLDNESS = 0.8  # times the charge q. At 2, one step would be exact if the price did not follow the shift
LEAST_SHIFT_RATE = 0.5  # of the charge that linear demand would have
LONGEST_SHIFT_STEP = 0.1  # of the price
MEEKER_SHIFTS = 0.7
BALANCE_BOLDNESS = 0.5
NOTABLE_BALANCE = 1e-4  # of a family's revenue
BALANCE_ROUNDS = 12
LEAST_BEND_LEFT = 0.02

# ---- MILP solvers -----------------------------------------------------------------------------------------------

COST_UNIT = 0.01  # costs are scaled to about 100, as HiGHS's tolerances on them are absolute
LEAST_SOLVER_SECONDS = 0.1
SURELY_IN_TIME = 0.9  # of its time limit: a solver that took longer may have been stopped
HIGHS_OPTIONS = {"output_flag": False, "threads": 1, "small_matrix_value": 1e-12}
TWO_THREADS = {"threads": 2, "parallel": "on"}  # whatever the cores, so that plans do not depend on them
FEW_SWITCHES = 150
_NO_HEURISTICS = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_effort": 0.0,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_allow_cut_separation_at_nodes": False,
}
# A large program starts from a plan, and RINS, which searches near that plan, is the one heuristic that pays.
PROVING = _NO_HEURISTICS | {"mip_heuristic_run_rins": True, "mip_heuristic_effort": 0.05, "mip_pscost_minreliable": 1}
THOROUGH = {"mip_allow_cut_separation_at_nodes": True, "mip_pscost_minreliable": 8}
# A small program is solved several times faster by plain branching than with the aids meant for hard ones.
PLAIN_BRANCHING = _NO_HEURISTICS | {"mip_allow_restart": False, "mip_pool_soft_limit": 1, "mip_pscost_minreliable": 0}

# ---- When there is no plan --------------------------------------------------------------------------------------

# What passing a limit by its typical size costs. A lock is blamed first, and then capacity, which a planner can buy.
BLAME = {
    "locked_production": 0.01,
    "capacity": 1.0,
    "max_price_index": 30.0,
    "ad_budget": 30.0,
    "min_lot": 1e2,
    "max_stock": 3e2,
    "lead_time": 3e3,
    "min_stock": 1e4,
    "min_sales": 1e4,
}
BLAME_FOR_EARLINESS = 0.01
BLAME_SHARE = 0.02  # of the least blame: near enough for a remedy
NEGLIGIBLE_BLAME = 1e-6
NEGLIGIBLE_LEEWAY = 1e-7
WIDEST_TIED_VOLUME = 1e3  # times the usual: a wider range would spoil the scaling
DIAGNOSIS_LIFTS = (0.003, 1, 20)
MOST_DIAGNOSIS_ROUNDS = 12
LAST_ROUND_SECONDS = 1
DIAGNOSIS_SECONDS = 10  # for wording the message, once it is known that there is no plan
MOST_DIAGNOSED_CELLS = 3000

# ---- The fast path over runs ------------------------------------------------------------------------------------

EVEN_VOLUMES = 3  # times the mean: the largest load of a product in a tidy model
MOST_NEWTON_DUALS = 300  # Newton's method factors a dense matrix of this order
TEMPERATURES = (1e-2, 2.5e-3, 6e-4, 1.5e-4)
SAMPLE_PRODUCTS = 250  # in the scale model that gives a large model its first duals
FEW_PRODUCTS = 20
FIRST_DOLLAR_STEPS = 3
ROOT_TOLERANCE = 0.02  # of the softness
ROOT_NEWTON_STEPS = 40
WITHIN_REACH = 4  # times the gap asked for: a beam can close no more

BLOCK_ARCS = 700_000  # valued at a time, to stay in the cache
LEAST_BLOCK = 64  # bands, to hide numpy's overhead
MOST_BLOCK_ENTRIES = 16_000_000
WIDE_ARRAY = 200
CLEARING_RANGE = 14.0  # the worth of opening stock is sought up to sinh of this, in typical prices
CLEARING_STEPS = 26
LATE_FIRST_SETUP = 16  # with many bands, so late a one is unlikely and gets half of those steps
MANY_BANDS = 100
LEAST_EXPONENT = -60.0  # numbers near underflow are very slow
NEGLIGIBLE_CHAIN = 1e-9
HIGHEST_CAPACITY_DUAL = 1e6
HIGHEST_BUDGET_DUAL = 1e12

SUFFICIENT_FALL = 1e-3  # of what a Newton step promised
BACKTRACKING = (0.02, 0.7)
SHORTEST_NEWTON_STEP = 1e-4
MORE_DAMPING = 2.0
LESS_DAMPING = 0.25
LEAST_DAMPING = 1e-6
JOINT_PULL = 10  # the duals of capacity are damped together, as they stand in for each other
LEAST_PULL = 1e-3
SMALL_DUAL = 0.1
STILL_FALLING = 3  # times the tolerance
MOST_PINNINGS = 6

FIRST_BAND_KNOTS = (-0.25, -0.08, -0.025, 0.025, 0.08, 0.25)  # about the likely price, as shares of the margin
MOST_BAND_SPLITS = 6
LEADING_BANDS = 4  # of each product, over which the duals are first improved
OPEN_BAND_WIDTH = 3  # times its lowest price, for a band with no highest
NARROWEST_BAND = 0.003
CLOSE_BAND = 2e-3  # one that loses more than this is not split
GUIDE_PRICES = (0.0, -0.05, -0.018, 0.018, 0.05)

TREE_TEMPERATURE = 2e-3
COOLING = 4
COLDEST = 1e-5
NODE_TOLERANCE = 0.05
NODE_NEWTON_STEPS = 5
DOUBT = 0.05  # a setup whose weight is this far from 0 and from 1 is still undecided
DOUBT_IN_A_PROOF = 0.25
BATCH_ARCS = 80_000  # enough to hide numpy's overhead, and still in the cache
HESSIAN_ENTRIES_PER_ARC = 8
BATCH_NODES = (2, 256)
PLANS_PER_BATCH = 4
FALL_PER_CHARGE = 0.2  # the first guess at what a branch costs the bound
LEAST_FALL = 0.002
LEAST_EXPECTED_FALL = 1e-7
SCORE_OF_DECIDED = 1e-6
HASTE = 0.3
HASTY_WIDTH = 8  # a wider beam is less hasty
FIRST_BEAM_WIDTH = 4
BEAM_GROWTH = 3
RUNS_ROUNDS = 4
