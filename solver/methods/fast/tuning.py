"""The fast method's tuning constants. None changes what counts as a feasible plan.

A *length scale* is the distance over which the array's gain changes: a beamwidth, seen at the
UAVs' mean height. A *perfect slot* has no interference and no scan.
"""

import math

# Powers in one slot
POWER_PASSES = 6  # of the BSs over their data powers; a warm start needs one or two
POWER_TOLERANCE = 1e-6  # a pass that gains a smaller share is the last
POWER_BACKTRACK = 0.3  # share of a water-filling step that is tried when the whole step loses
POWER_TRIALS = 2, 5  # steps that are tried: for the plain sum rate, and under a penalty
BUDGET_TOLERANCE = 1e-3  # water-filling ends this near to the budget, and is then scaled to it

# Clusters of BSs
CLUSTER_PER_TARGET = 2.5  # BSs for each UAV and watch point; more add under 0.1% of the rate
LEAST_CLUSTER = 16  # a network of no more BSs is one cluster
CLUSTER_GAIN = 1e-3  # at the end, clusters double in size until that gains a smaller share
CLUSTER_LOYALTY = 1.5  # a BS leaves a cluster only for one with this many times its share

# Large fleets in large networks
LARGE_FLEET = 400  # slots × UAVs
LARGE_NETWORK = 24  # BSs; with fewer, formations gave up to 4% more than tours
LARGE_NETWORK_ON_LONG_ROUTES = 8
LONG_ROUTE = 30.0  # times the UAVs' height over the antennas
SECTION_SLOTS = 40  # about so many descend together, beside the mission's other sections
HELD_SLOTS = 2  # at each cut, which keeps speed and acceleration legal across it
TOUR_CELLS = 20_000  # in the grid on which tours are drawn
TOUR_RADIUS = 4  # cells that a UAV crosses in a hop; the grid then takes at most 10% of its speed
TOUR_LEVELS = 3  # altitudes at which rates are mapped
TOUR_CROWDING = (2.0, 4.5)  # bit/s/Hz lost whenever the UAVs at one BS double; measured: about 3
TOUR_NOISE = 0.3  # bit/s/Hz by which each tour after the first misjudges each BS
LEAST_ROUND_GAIN = 2e-4  # rounds of windows end when one gains a smaller share
SPARE_SCAN = 0.005  # the most that a re-plan adds to δ at first
LARGE_UPDATES = 1  # of the multipliers, after a plan is found

# The time split
SPLIT_TRUST = math.log(4)  # how far ln δ may move from where its slot was measured
SPLIT_DORMANT = 1e-5  # no δ falls below this share of the largest, so that it can recover
SPLIT_UNSETTLED = 0.03  # a merit that predicts further than this share of Σδ needs measuring
SPLIT_DAMPING = 0.05  # least curvature of a slot's MI in ln δ, as a share of its slope
SPLIT_DAMPING_AT_PEAK = 0.5  # the same under a peak limit, where the MI has a kink
FIRST_DELTA = 0.3  # two steps of SPLIT_TRUST reach any usual δ from here
PRICE_RANGE = (1e-12, 1e2)  # times the price at which the MI would cost all of a perfect mission

# The path step
STEPS_PER_POWER_ROUND = 8  # a power round holds the paths, and tries other pairings and beam owners
ROW_MARGIN = 2e-7  # rows ask for this share of a leg more than the limits do, against rounding
ROW_RANGE = 2.0  # length scales; a UAV or an obstacle further from a leg gets no row
ROWS_PER_POINT = 4  # room at first; the buffer grows when a path needs more
STEP_GAP = 0.02  # a convex step ends within this share of its best gain; it is only a model
VIOLATION_COST = 1e4  # times the sum of the gradients, so that no row yields if it need not
FIRST_CURVATURE = 0.08  # of a slot's value, over a length scale, before any is learnt
FIRST_DAMPING = 0.3  # the same unit; it keeps the first step to a fraction of a lobe
MOST_DAMPING = 10.0  # that a slot brings from one descent to the next
LEAST_DAMPING = 1e-4
DAMPING_RISE = 4.0  # the most that a failed step multiplies a slot's damping by
PACE_MEMORY = 0.6  # a descent ends on several small gains in a row, not on the first
TURN_COST = 2e-4  # a turn by the top speed costs this share of a perfect slot, against zigzags
CLIMB_ROUNDING_M = 0.05  # rounds off |climb| in a leg's energy, at a cost of half a joule a leg
PROJECTION_PASSES = 20
PROJECTION_PROGRESS = 0.98  # a repair whose violation falls no faster is stuck
STREET_PROGRESS = 0.8  # the same among buildings, where a slow repair is in the wrong street

# Requirements that are met by the method of multipliers
TOTAL_PENALTY = 20.0  # a UAV that is 5% short of its least total counts double
RATE_PENALTY = 1.0  # no link at all, in a slot with a floor, costs half this many perfect slots
MINIMUM_SHARPNESS = 12.0  # a UAV with 6% more than the poorest counts half; sharper is stiffer
TRACKING_SHARPNESS = 5.0  # β: a target with 15% more SNR than it needs presses half as hard
FIRST_MULTIPLIER = 0.02  # of a perfect slot, for each tracking margin: about what a scan takes
LEAST_MULTIPLIER = 1e-3  # of a typical one, so that a requirement with room is not forgotten
MOST_UPDATE = 2.0  # in the logarithm of a tracking multiplier
TOTAL_SPARE = 2e-3  # goals lie this share beyond their limits, so that an iteration can end there
RATE_SPARE = 5e-3
TRACKING_SPARE = 1e-2
PENALTY_RISE = 1.3  # after each update that leaves a requirement unmet
MULTIPLIER_UPDATES = 16
MENDING_UPDATES = 8  # of the slots that miss a requirement, on their own
MENDING_SPARE = 20.0  # times the usual spare; they are few, so it costs little
MOST_GOAL = 50.0  # times its limit; a larger goal would drown the objective
SETTLED = 2e-4  # updates end when the objective changes by a smaller share
EFFICIENT_POWER = 1.15  # times the least power: about what the most efficient flights take
LIKELY_RATE_SHARE = 0.55  # of the ceiling on the rate; it gives the first price of energy
TRACKING_SWEEPS = 2  # of the BSs over their energies, in each step
MOST_TRACKING_SWEEPS = 10  # while a lost target is being found again
LOST_MARGIN = -0.2  # a target with a smaller margin is lost
RECOVERY = 0.03  # a sweep that gains a smaller share of the value has done what it can
TRACKING_SLACK = 0.01  # a sweep that loses a larger share is shortened
TRACKING_BACKTRACKS = 4
TRACKING_STEP = 2.0  # times its energy: how far a beam moves if its reward is twice its price
TRACKING_SEED = 0.05  # of the cap; it lets a dark beam light up

# Planning for errors
ERROR_SMOOTHING = 0.8  # of a null's mean gain under errors, since a rate goes as its logarithm
MOST_ERROR_SMOOTHING = 0.5  # the envelope is twice the mean of the side lobes
SHADOW_BLUR = 2.5  # times the error; a floor is broken by the worst flights, not by the mean
TYPICAL_SPEED = 0.4  # of the top speed, over the slots that earn the most

# Finishing
MI_SPARE = 2e-6  # twice the audit's tolerance
EDGE_CLEARANCE_M = 0.01  # from the edge of a shadow
FAINT_SCAN = 1e-3  # a slot with less than this share of the longest scan is left to data

# The tables of link gains
TABLE_RANGE_STEP = 0.02  # in ln(1 + ground distance / height): 2% of the distance
TABLE_BEARINGS = 360  # about as fine across as along
TABLE_LEVEL_STEP = 0.2  # in ln(height over the antennas), where the altitude is free
TABLE_EVEN_RISE_M = 20.0  # over the antennas; below it, levels are as far apart as they are there
TABLE_MOST_NODES = 6_000_000  # beyond it the cells grow, to bound time and memory
TABLE_SMOOTH_NODES = 1_500_000  # the same with no shadows or loss maps
TABLE_COARSEST = 10  # times the usual cell; the 3GPP element is then still right to 0.1 dB

# The global search
SMOOTHINGS = (1.0, 0.3, 0.08, 0.0)  # continuation from a pattern with no lobes to the true
SURVIVORS = 0.6  # share of the starts that go on to the next smoothing
WINDOWS_AT_ONCE = 10  # fixed, so that the number of threads changes no plan
WINDOW_STEPS = 6, 12  # for a fine change and a bold one; enough to tell a gain
LOST_IN_TRANSIT = 0.45  # roughly the share of a formation's value that a slot on the way lacks
CRUISE_SPEED = 0.99  # of the top speed, so that a drawn route is legal with room for rounding
SHARP_TURN = math.radians(25)  # a route puts a slot on such a corner, which a leg would cut
COARSE_SLOTS = 48  # a mission with half as many again is searched with this many
LEAST_SHOWN_GAIN = 2e-3  # a smaller gain is not worth finishing and auditing
CHEAP_STEP = 5e5  # operations; cheaper problems get more starts and windows, up to twice as many
LEAST_COSTED_SLOTS = 12  # formations cost as much, however short the mission
DEAR_STEP = 2e6  # and dearer ones fewer
EFFORT_EXPONENT = (
    0.7  # the power of the cost by which they fall, so that the time still grows, but slowly
)
BOLD_SMOOTHING = 0.2  # above it, a descent can make good a large change of route
CONTINUATION_STEPS = 10  # at each smoothing, on the way back from exploring
SEARCH_TOLERANCE = 1e-4  # a descent ends when its steps gain a smaller share
POLISH_TOLERANCE = 1e-5  # a tenth of the search's: only the last descent has to converge
POLISH_UPDATES = 3  # of the multipliers, each followed by a descent
FORMATION_STEPS = 12  # one slot converges in about this many
DRAWS_PER_START = 4  # formations are cheap to rank, and whole paths are not
ASSIGNMENT_NOISE = (0.01, 0.25)  # of the reach: from the nearest BSs to almost any
STAND_OFF = (0.1, 8.0)  # the ground distances from a BS that are tried, over the height
VANTAGE_POINTS = 512  # round each BS, from which formations are drawn
REFIT_SMOOTHINGS = (0.3, 0.05, 0.0)  # from an earlier plan to the first one after an edit
REPLAN_SMOOTHINGS = (0.05, 0.3)  # for the earlier plan, whose fine placing must survive; a new one
REPLAN_DRAWS = 10  # formations for its one new start
FORMATION_BATCHES = 2  # fixed, so that the number of threads changes no plan
REGROUP_TRIES = 8  # variations on a plan's best formation
JITTER_SHARE = 0.6  # of the UAVs; the others keep the places that they have found
HOP_DETOUR_LEGS = 4.0  # a hop that passes a place by so much further gets 1/e of the spare time
HOP_NOISE = 0.1  # in the logarithm of a hop's time, when a route is flown at about one speed
HOVER_SHARE = 0.75  # a start circles if hovering takes more of the mean power that it may use

# Routes through a town
TOWN_CORNERS = 200  # among more, exact shortest routes are slow to find and hard to fly
ROADMAP_CELLS = 500  # of the grid over open ground; streets get their nodes from the walls
ROADMAP_BORDER = 0.03  # of the town's perimeter: the open ground round it that routes may use
ROADMAP_ENTRIES = 40  # the nearest nodes, of which an end point joins those that it can see
ROUTE_TREES_KEPT = 64  # each takes up to a megabyte
RIGHT_ANGLE_LEGS = (0.5, 3.0, 15.0)  # costs of a turn: a short leg, or braking, or no way to turn
WEAK_SIGNAL_COSTS = (2.0, 0.0, 0.5, 6.0)  # of a metre, for each 10 dB; the first plan has the first
GOOD_LINK_QUANTILE = 0.75  # of the nodes' best links; a weaker one makes a route dearer
PLACE_PULL = 25.0  # well over what a metre out to a place and back costs, with its turns
RETRY_PULL = 4.0  # at the most: a route then bends toward its place, but seldom turns back
STREET_REACH = 0.9  # of the reach that a route may take, since legs end early at corners
TAUT_REACH = 1.15  # the same for a route that is then pulled taut, and so loses its zigzags
MISFIT_COST = 100.0  # of a metre by which a route is too long, or too short for the battery
CORNER_CUT_M = 2.0  # room to round a corner in a narrow street; the repair finds any more
TIMING_STEPS = 5  # places for a slot along each leg's length of a route, besides its corners
MOST_TIMING_POINTS = 1000  # along one route
LONGEST_TIMED_LEG = 1.4  # legs along the route; a straight leg that cuts a right angle covers this
ROUTE_LEVELS = 4  # over the range of a free altitude
FIRST_REDRAWS = 24  # of the first plan's paths, on which it may hang whether there is a plan
START_REDRAWS = 3  # of each further start

# Path relinking
STATE_CELL = 0.15  # length scales; nearer states are on the same peak, and the best stands for all
STATES_KEPT = 600  # from round to round; the work grows as the square
STATE_NUMBERS_KEPT = 4_000_000  # fewer states are kept if they hold more numbers than this
LINKS_PER_STATE = 150  # on average; only the states of a dwell have more
LINK_ALLOWANCE = 1.0  # length scales by which a chain's legs may be too long, for repair to mend
EXCESS_COST = 0.2  # of a slot's value, for each length scale of that; about what the repair loses
CHAINS = 4  # descended in each round, since a chain's value is only an estimate
CHAIN_STEPS = 6  # its states are near their peaks already
NOVELTY = 1.5  # length scales by which a further chain must differ somewhere from the others
