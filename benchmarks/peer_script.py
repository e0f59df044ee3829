"""The part of our work that overlaps with brightwind and SciPy, as an analyst's script would do it.

It runs in the peers' own environment, and writes no document.
"""

import sys

import brightwind as bw
import matplotlib
from scipy import stats

matplotlib.use("Agg")

mast, merra2 = (bw.load_csv(path, print_progress=False) for path in sys.argv[1:3])
speed, direction = mast["Spd80mN"], mast["Dir38mS"]
cups, heights = mast[["Spd80mN", "Spd60mN", "Spd40mN"]], [80, 60, 40]

bw.coverage(mast, period="1M")
bw.monthly_means(speed, return_data=True)
bw.dist_12x24(speed, return_data=True)
bw.dist(speed, return_data=True)
bw.freq_table(speed, direction, return_data=True)
bw.Shear.Average(cups, heights)
bw.Shear.TimeOfDay(cups, heights)
bw.Shear.BySector(cups, heights, direction)
bw.TI.by_speed(speed, mast["Spd80mNStd"], return_data=True)
bw.Correl.OrdinaryLeastSquares(merra2["WS50m_m/s"], speed, averaging_prd="1D", coverage_threshold=0.9).run(
    show_params=False
)
for family in (stats.weibull_min, stats.gamma, stats.lognorm):
    family.fit(speed.dropna(), floc=0)
