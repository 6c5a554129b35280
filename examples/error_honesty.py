"""Estimated against true error, for thousands of random integrals at random tolerances."""

import matplotlib.pyplot as plt
import numpy as np
from _figures import finish
from _peers import attempt
from _problems import GROUPS, draw

problems = draw([family for group in GROUPS.values() for family in group], 150)
tolerances = 10 ** np.random.default_rng(0).uniform(-13, -3, len(problems))

figure, pair = plt.subplots(1, 2, figsize=(10, 5), sharex=True, sharey=True, layout="constrained")
for axes, peer in zip(pair, ("autocc", "scipy quad"), strict=True):
    runs = [attempt(peer, *task) for task in zip(problems, tolerances, strict=True)]
    true, estimate = np.clip(np.array(runs).T[:2], 1e-17, 10)
    low = true > estimate
    axes.loglog(true[~low], estimate[~low], ".", ms=2, label="the estimate covers the error")
    axes.loglog(true[low], estimate[low], ".", ms=4, color="C3", label="it does not")
    axes.axline((1, 1), (10, 10), color="k", lw=0.8)
    axes.set(title=f"{peer}: {low.sum()} of {len(runs)} too low", xlabel="true relative error")
    print(axes.get_title())
pair[0].set_ylabel("estimated relative error")
pair[0].legend(loc="lower right")
finish(figure)
