"""The two phases that differ under `rules="kabanimat"`. See `agents.kabanimat`."""

from agents.kabanimat import lagging_target, mirrored
from model.engines.fast.lanes import INTERRUPTED, Ground, Lanes, flat_index, unpack_stride
from model.support.compiling import lane_helper


@lane_helper
def aim(lanes: Lanes, count: int, ground: Ground) -> None:
    for i in range(count):
        along_x, along_y = mirrored(*unpack_stride(lanes.stride[i]))
        x = lagging_target(lanes.x[i], lanes.point_x[i], along_x, ground.width)
        y = lagging_target(lanes.y[i], lanes.point_y[i], along_y, ground.height)
        lanes.target_x[i], lanes.target_y[i] = x, y
        lanes.target[i] = flat_index(x, y, ground.height)


@lane_helper
def follow_lines(lanes: Lanes, count: int, pauses: bool) -> None:
    for i in range(count):
        if lanes.blocked[i] or (lanes.refuses[i] and not pauses):
            lanes.quantile[i] = INTERRUPTED
        elif not lanes.refuses[i]:
            along_x, along_y = mirrored(*unpack_stride(lanes.stride[i]))
            lanes.point_x[i] += along_x
            lanes.point_y[i] += along_y
            lanes.length_entry[i] += 1
