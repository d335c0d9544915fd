"""Estimates the position of the peak in mass-spectrum.csv. The data is invented."""
import csv
import math
import sys

rows = [(float(row["mass_GeV"]), int(row["candidates"])) for row in csv.DictReader(sys.stdin)]
(first_mass, first), (last_mass, last) = rows[0], rows[-1]
slope = math.log(last / first) / (last_mass - first_mass)
excess = [(count - first * math.exp(slope * (mass - first_mass)), mass) for mass, count in rows]
print(f"peak near {max(excess)[1]:.3f} GeV")
